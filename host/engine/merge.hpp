// Joins the shards of a run into the file that one process would have written.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "engine/run.hpp"

namespace xtalk {

// The shards may come in any order. Throws UsageError unless they are all the shards of one run,
// once each and finished. `path` keeps what it held until the new file is whole. Returns
// nothing if a stop was requested.
std::optional<RunOutcome> merge_shards(const std::vector<std::string>& shard_paths,
                                       const std::string& path, ResultFile::Existing existing,
                                       const RunHooks& hooks = {});

}  // namespace xtalk
