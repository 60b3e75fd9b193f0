#include "store/whole_file.hpp"

#include <fmt/core.h>
#include <unistd.h>

#include <cerrno>
#include <cstdio>
#include <filesystem>
#include <fstream>
#include <random>
#include <system_error>

#include "base/error.hpp"
#include "store/locked_file.hpp"

namespace xtalk {
namespace {

namespace fs = std::filesystem;

constexpr std::string_view kHdf5Signature = "\x89HDF\r\n\x1a\n";

std::error_code last_error() { return {errno != 0 ? errno : EIO, std::generic_category()}; }

// Closes the file. A pipe or a device cannot be synced, and says so with EINVAL.
std::error_code write_and_sync(std::FILE* file, std::string_view content) {
  if (file == nullptr) {
    return last_error();
  }
  const bool written = std::fwrite(content.data(), 1, content.size(), file) == content.size() &&
                       std::fflush(file) == 0 && (fdatasync(fileno(file)) == 0 || errno == EINVAL);
  const std::error_code error = written ? std::error_code() : last_error();
  return std::fclose(file) != 0 && !error ? last_error() : error;
}

// A link keeps pointing at the file.
std::error_code write_and_rename(const fs::path& path, std::string_view content) {
  std::error_code error;
  const fs::path target = fs::weakly_canonical(path, error);
  if (error) {
    return error;
  }
  // Machines that share a folder also share process ids.
  std::random_device random;
  const fs::path draft =
      target.parent_path() / fmt::format(".xtalk-{:08x}{:08x}.tmp", random(), random());
  std::FILE* file = std::fopen(draft.c_str(), "wxe");
  if (file == nullptr) {
    return last_error();
  }
  error = write_and_sync(file, content);
  if (!error) {
    fs::rename(draft, target, error);
  }
  if (std::error_code ignored; error) {
    fs::remove(draft, ignored);
  } else {
    sync_folder_of(target);
  }
  return error;
}

}  // namespace

void write_whole_file(const std::string& path, std::string_view content) {
  if (first_bytes(path, kHdf5Signature.size()) == kHdf5Signature) {
    throw UsageError(fmt::format("{} is a result file, and would be lost. Write elsewhere.", path));
  }
  std::error_code ignored;
  const std::error_code error = fs::is_other(path, ignored)
                                    ? write_and_sync(std::fopen(path.c_str(), "we"), content)
                                    : write_and_rename(path, content);
  if (error) {
    throw std::runtime_error(fmt::format("cannot write {}: {}.", path, error.message()));
  }
}

std::string first_bytes(const std::string& path, std::size_t count) {
  if (std::error_code ignored; !fs::is_regular_file(path, ignored)) {
    return "";
  }
  std::string bytes(count, '\0');
  std::ifstream in(path, std::ios::binary);
  in.read(bytes.data(), static_cast<std::streamsize>(count));
  bytes.resize(in.gcount());
  return bytes;
}

}  // namespace xtalk
