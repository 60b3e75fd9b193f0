// Packs values into a message, and takes them out in the same order. All ranks run one build.
#pragma once

#include <cstdint>
#include <stdexcept>
#include <string>
#include <type_traits>
#include <utility>

namespace xtalk {

// A value is plain data, or a string or vector of such.
class Packet {
 public:
  explicit Packet(std::string bytes = {}) : bytes_(std::move(bytes)) {}

  [[nodiscard]] const std::string& bytes() const { return bytes_; }

  template <typename... Values>
  Packet& put(const Values&... values) {
    (put_one(values), ...);
    return *this;
  }

  template <typename... Values>
  void take(Values&... values) {
    (take_one(values), ...);
  }

 private:
  template <typename Value>
  void put_one(const Value& value) {
    if constexpr (std::is_trivially_copyable_v<Value>) {
      bytes_.append(reinterpret_cast<const char*>(&value), sizeof(Value));
    } else {
      put_one(std::uint64_t{value.size()});
      bytes_.append(reinterpret_cast<const char*>(value.data()),
                    value.size() * sizeof(typename Value::value_type));
    }
  }

  template <typename Value>
  void take_one(Value& value) {
    if constexpr (std::is_trivially_copyable_v<Value>) {
      copy_out(&value, sizeof(Value));
    } else {
      std::uint64_t size = 0;
      take_one(size);
      value.resize(size);
      copy_out(value.data(), size * sizeof(typename Value::value_type));
    }
  }

  void copy_out(void* out, std::size_t size) {
    if (bytes_.copy(static_cast<char*>(out), size, taken_) != size) {
      throw std::runtime_error("a message between ranks is cut short. Do all run one build?");
    }
    taken_ += size;
  }

  std::string bytes_;
  std::size_t taken_ = 0;
};

}  // namespace xtalk
