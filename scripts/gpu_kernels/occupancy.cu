// NVIDIA's occupancy calculator, for cards.py to call.
#include <cuda_occupancy.h>

// On one multiprocessor; 0 if the calculator refuses.
extern "C" int resident_blocks(int capability, int most_threads, int most_shared, int threads,
                               int registers, int shared) {
  cudaOccDeviceProp card;
  card.computeMajor = capability / 10;
  card.computeMinor = capability % 10;
  card.maxThreadsPerBlock = 1024;
  card.maxThreadsPerMultiprocessor = most_threads;
  card.regsPerBlock = card.regsPerMultiprocessor = 65536;
  card.warpSize = 32;
  card.numSms = 1;
  card.sharedMemPerBlock = 48 << 10;
  card.sharedMemPerBlockOptin = most_shared;
  card.reservedSharedMemPerBlock = 1024;
  card.sharedMemPerMultiprocessor = most_shared + card.reservedSharedMemPerBlock;

  cudaOccFuncAttributes kernel;
  kernel.maxThreadsPerBlock = threads;
  kernel.numRegs = registers;
  kernel.shmemLimitConfig = FUNC_SHMEM_LIMIT_OPTIN;
  kernel.maxDynamicSharedSizeBytes = most_shared;
  kernel.numBlockBarriers = 1;

  const cudaOccDeviceState state;
  cudaOccResult result;
  return cudaOccMaxActiveBlocksPerMultiprocessor(&result, &card, &kernel, &state, threads,
                                                 shared) == CUDA_OCC_SUCCESS
             ? result.activeBlocksPerMultiprocessor
             : 0;
}
