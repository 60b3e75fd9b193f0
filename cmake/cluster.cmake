# Runs over several processes. Only the program links MPI, and only if it is found.
option(XTALK_MPI "Let mpirun share a run between processes, if MPI is found" ON)
if(XTALK_MPI)
  set(MPI_CXX_SKIP_MPICXX ON)
  find_package(MPI COMPONENTS CXX)
endif()

target_sources(xtalk_cli PRIVATE host/engine/cluster/roles.cpp)
if(XTALK_MPI AND MPI_CXX_FOUND)
  target_sources(xtalk_cli PRIVATE host/engine/cluster/with_mpi.cpp)
  target_link_libraries(xtalk_cli PRIVATE MPI::MPI_CXX)
else()
  target_sources(xtalk_cli PRIVATE host/engine/cluster/without_mpi.cpp)
endif()
