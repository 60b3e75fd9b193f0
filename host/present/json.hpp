// A JSON value as a plain tree. Only json.cpp includes the JSON library, which is slow to compile.
#pragma once

#include <concepts>
#include <cstdint>
#include <initializer_list>

#include <string>
#include <string_view>
#include <variant>
#include <vector>

namespace xtalk {

// Json{{"name", "a"}, {"levels", vector}} is an object, whose keys keep their order.
class Json {
 public:
  struct Member;
  using Array = std::vector<Json>;
  using Object = std::vector<Member>;
  using Value = std::variant<std::nullptr_t, bool, std::int64_t, std::uint64_t, double, std::string,
                             Array, Object>;

  Json(std::nullptr_t null = nullptr);
  Json(bool value);
  Json(std::int64_t value);
  Json(std::uint64_t value);
  Json(double value);
  Json(const char* text);
  Json(const std::string& text);
  Json(std::initializer_list<Member> members);
  template <std::integral Number>
  Json(Number value)
      : Json(std::conditional_t<std::is_signed_v<Number>, std::int64_t, std::uint64_t>{value}) {}
  template <class Item>
  Json(const std::vector<Item>& items) : Json(array()) {
    for (const Item& item : items) {
      push_back(item);
    }
  }
  Json(const Json& other);
  Json(Json&& other) noexcept;
  Json& operator=(Json other) noexcept;
  ~Json();

  static Json array();
  static Json object();

  // These make an object or an array of null.
  Json& operator[](std::string_view key);
  Json& push_back(Json item);

  [[nodiscard]] const Value& value() const { return value_; }

  // On one line if `indent` is negative. NaN and the infinities become null.
  [[nodiscard]] std::string dump(int indent) const;

 private:
  Value value_;
};

struct Json::Member {
  std::string key;
  Json value;
};

}  // namespace xtalk
