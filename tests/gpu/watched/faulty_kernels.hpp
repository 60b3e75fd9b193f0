// Kernels with the faults that the watch must find, and their sound twins.
#pragma once

namespace xtalk::testing {

enum class Counting { with_barriers, in_one_block_at_once, from_two_blocks };

// Each of eight threads adds one to the same number. Returns the sum.
int count_on_device(Counting counting);

// Returns what a kernel reads at a pointer to the value, on the host or in a copy on the device.
int read_on_device(int value, bool copied);

}  // namespace xtalk::testing
