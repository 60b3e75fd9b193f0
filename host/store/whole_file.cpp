#include "store/whole_file.hpp"

#include <fmt/core.h>
#include <unistd.h>

#include <cerrno>
#include <filesystem>
#include <fstream>
#include <system_error>

#include "base/error.hpp"

namespace xtalk {
namespace {

namespace fs = std::filesystem;

constexpr std::string_view kHdf5Signature = "\x89HDF\r\n\x1a\n";

std::error_code write_directly(const fs::path& path, std::string_view content) {
  errno = 0;
  std::ofstream out(path, std::ios::binary);
  out << content;
  out.close();
  return out ? std::error_code()
             : std::error_code(errno != 0 ? errno : EIO, std::generic_category());
}

// A link keeps pointing at the file.
std::error_code write_and_rename(const fs::path& path, std::string_view content) {
  std::error_code error;
  const fs::path target = fs::weakly_canonical(path, error);
  if (error) {
    return error;
  }
  const fs::path draft = target.parent_path() / fmt::format(".xtalk-{}.tmp", getpid());
  error = write_directly(draft, content);
  if (!error) {
    fs::rename(draft, target, error);
  }
  std::error_code ignored;
  fs::remove(draft, ignored);
  return error;
}

}  // namespace

void write_whole_file(const std::string& path, std::string_view content) {
  if (first_bytes(path, kHdf5Signature.size()) == kHdf5Signature) {
    throw UsageError(fmt::format("{} is a result file, and would be lost. Write elsewhere.", path));
  }
  std::error_code ignored;
  const std::error_code error =
      fs::is_other(path, ignored) ? write_directly(path, content) : write_and_rename(path, content);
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
