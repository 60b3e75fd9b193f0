#include "store/locked_file.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <filesystem>
#include <limits>
#include <system_error>
#include <utility>
#include <vector>

#include "base/amounts.hpp"
#include "base/error.hpp"
#include "base/spelling.hpp"

namespace xtalk {
namespace {

namespace fs = std::filesystem;

// A link is followed, so that replacing the file leaves the link in place.
fs::path resolved(const std::string& path) {
  std::error_code error;
  const fs::path full = fs::weakly_canonical(fs::absolute(path, error), error);
  return error ? fs::path(path) : full;
}

std::string reason(int error) { return std::generic_category().message(error); }

[[noreturn]] void refuse_existing(const std::string& name) {
  throw UsageError(fmt::format("{} exists. Add {} to replace it.", name, spelling::flag("force")));
}

// On an SMB share a lock is mandatory: the bytes that it covers cannot be read or written through
// any other descriptor, such as HDF5's. So it covers one byte, beyond the end of any file.
// On a local disk it does not meet the flock() of HDF5's readers. Some network file systems have
// no locks at all, and are written without one.
bool take_lock(int descriptor, const std::string& location) {
  struct flock lock {};
  lock.l_type = F_WRLCK;
  lock.l_whence = SEEK_SET;
  lock.l_start = std::numeric_limits<off_t>::max() - 1;
  lock.l_len = 1;
  if (fcntl(descriptor, F_OFD_SETLK, &lock) != 0 && (errno == EAGAIN || errno == EACCES)) {
    return false;
  }
  // The last holder may have renamed or replaced the file since it was opened here.
  struct stat held {};
  struct stat named {};
  return fstat(descriptor, &held) == 0 && stat(location.c_str(), &named) == 0 &&
         held.st_dev == named.st_dev && held.st_ino == named.st_ino;
}

}  // namespace

LockedFile::LockedFile(std::string name, std::string location, int flags)
    : name_(std::move(name)),
      location_(std::move(location)),
      descriptor_(::open(location_.c_str(), O_RDWR | O_CLOEXEC | flags, 0666)) {
  if (descriptor_ < 0) {
    throw UsageError(fmt::format("cannot write {}: {}.", name_, reason(errno)));
  }
  if (!take_lock(descriptor_, location_)) {
    close(descriptor_);
    throw UsageError(
        fmt::format("another run is writing {}. Wait for it to end, or write elsewhere.", name_));
  }
}

LockedFile::~LockedFile() {
  if (is_draft()) {
    unlink(location_.c_str());
  }
  close(descriptor_);
}

std::unique_ptr<LockedFile> LockedFile::open(const std::string& path) {
  if (std::error_code ignored; fs::exists(path, ignored) && !fs::is_regular_file(path, ignored)) {
    throw UsageError(fmt::format("cannot write {}: it is not an ordinary file.", path));
  }
  return std::unique_ptr<LockedFile>(new LockedFile(path, resolved(path), 0));
}

// The draft's name is fixed, so the next run takes over one that a killed run left behind.
std::unique_ptr<LockedFile> LockedFile::empty_draft(const std::string& path, bool replace) {
  const std::string destination = resolved(path);
  std::unique_ptr<LockedFile> file(
      new LockedFile(path, destination + ".xtalk-draft", O_CREAT | O_NOFOLLOW));
  file->destination_ = destination;
  file->replace_ = replace;
  file->resize(0);
  return file;
}

std::unique_ptr<LockedFile> LockedFile::draft(const std::string& path, bool replace) {
  std::error_code ignored;
  auto file = empty_draft(path, replace);
  if (fs::exists(path, ignored)) {
    if (!replace) {
      refuse_existing(path);
    }
    file->replaced_ = open(path);
  }
  return file;
}

std::unique_ptr<LockedFile> LockedFile::successor() const { return empty_draft(name_, true); }

void LockedFile::fail(int error) const {
  throw std::runtime_error(fmt::format("cannot write {}: {}.", name_, reason(error)));
}

// Where the file system cannot do this, posix_fallocate would write to every block in its place.
void LockedFile::reserve(std::uint64_t bytes) {
  int error = EINTR;
  while (error == EINTR) {
    error = fallocate(descriptor_, 0, 0, static_cast<off_t>(bytes)) == 0 ? 0 : errno;
  }
  if (error != 0 && error != EOPNOTSUPP && error != ENOSYS && error != EINVAL) {
    fail(error);
  }
}

void LockedFile::probe(std::uint64_t bytes) {
  const std::vector<std::byte> zeros(std::min<std::uint64_t>(bytes, 1 << 20));
  for (std::uint64_t offset = 0; offset < bytes; offset += zeros.size()) {
    write(offset, std::span(zeros).first(std::min<std::uint64_t>(zeros.size(), bytes - offset)));
  }
}

void LockedFile::resize(std::uint64_t bytes) {
  if (ftruncate(descriptor_, static_cast<off_t>(bytes)) != 0) {
    fail(errno);
  }
}

void LockedFile::write(std::uint64_t offset, std::span<const std::byte> bytes) {
  while (!bytes.empty()) {
    const ssize_t written =
        pwrite(descriptor_, bytes.data(), bytes.size(), static_cast<off_t>(offset));
    if (written > 0) {
      offset += written;
      bytes = bytes.subspan(written);
    } else if (written == 0 || errno != EINTR) {
      fail(written == 0 ? ENOSPC : errno);
    }
  }
}

void LockedFile::sync() {
  if (fdatasync(descriptor_) != 0) {
    fail(errno);
  }
}

void LockedFile::publish() {
  sync();
  if (std::error_code ignored; !replace_ && fs::exists(destination_, ignored)) {
    refuse_existing(name_);
  }
  if (rename(location_.c_str(), destination_.c_str()) != 0) {
    fail(errno);
  }
  location_ = std::exchange(destination_, {});
  replaced_.reset();
  sync_folder_of(location_);
}

void sync_folder_of(const std::string& path) {
  const fs::path folder = resolved(path).parent_path();
  if (const int descriptor = ::open(folder.c_str(), O_RDONLY | O_CLOEXEC); descriptor >= 0) {
    fsync(descriptor);
    close(descriptor);
  }
}

void check_disk_space(const std::string& path, std::uint64_t bytes) {
  std::error_code error;
  const fs::space_info space = fs::space(resolved(path).parent_path(), error);
  if (!error && space.capacity > 0 && space.available < bytes) {
    throw UsageError(
        fmt::format("{} needs {}, and its disk has {} free. Make room, write elsewhere, or ask for "
                    "fewer realisations or frequencies.",
                    path, bytes_text(bytes), bytes_text(space.available)));
  }
}

}  // namespace xtalk
