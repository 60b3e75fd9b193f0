// A file that one writer at a time may change, and that appears under its name only when whole.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>
#include <string>

namespace xtalk {

// The lock keeps out other writers and no reader, and ends with the process however that ends.
// A lock that is taken throws UsageError; a failure of the disk, std::runtime_error.
class LockedFile {
 public:
  static std::unique_ptr<LockedFile> open(const std::string& path);

  // An empty file beside `path`, which is removed unless it is published. It holds `path` against
  // other writers meanwhile.
  static std::unique_ptr<LockedFile> draft(const std::string& path, bool replace);

  // A draft that is to take the place of this file, which must stay open until then.
  [[nodiscard]] std::unique_ptr<LockedFile> successor() const;

  LockedFile(const LockedFile&) = delete;
  LockedFile& operator=(const LockedFile&) = delete;
  ~LockedFile();

  [[nodiscard]] const std::string& location() const { return location_; }
  [[nodiscard]] bool is_draft() const { return !destination_.empty(); }

  // Takes the disk space of the first `bytes` now, so that later writes cannot run out of it.
  // Does nothing on a file system that cannot.
  void reserve(std::uint64_t bytes);
  // Writes zeros over the first `bytes`, to meet a quota or a full disk on any file system.
  void probe(std::uint64_t bytes);
  void resize(std::uint64_t bytes);
  void write(std::uint64_t offset, std::span<const std::byte> bytes);
  // Returns once all that was written is on the disk.
  void sync();
  void publish();

 private:
  LockedFile(std::string name, std::string location, int flags);
  static std::unique_ptr<LockedFile> empty_draft(const std::string& path, bool replace);
  [[noreturn]] void fail(int error) const;

  std::string name_;         // as the user gave it
  std::string location_;     // where the file is now
  std::string destination_;  // of a draft
  bool replace_ = false;
  int descriptor_;
  std::unique_ptr<LockedFile> replaced_;
};

// Makes the new name of a file outlast a power cut, where the file system can.
void sync_folder_of(const std::string& path);

// Throws UsageError if a file of this size cannot be made at `path`.
void check_disk_space(const std::string& path, std::uint64_t bytes);

}  // namespace xtalk
