# The layers, lowest first. A file includes only its own folder and those on earlier lines; folders
# that share a line do not know one another. A folder that is not listed belongs to its parent.
set(layer_order
  cuda/kernels/base
  cuda/kernels/model
  cuda/kernels/geometry
  cuda/kernels/field
  cuda/kernels/line
  cuda/kernels/network
  cuda/kernels/bounds
  cuda/device
  cuda/emulation
  host/base
  host/study
  host/plan
  host/solver
  "host/backends/cpu host/backends/gpu host/backends/reference"
  host/statistics
  host/store
  host/engine
  host/engine/cluster
  "host/tasks/analysis host/tasks/search"
  host/tasks
  host/present
  "host/cli host/api host/python")
