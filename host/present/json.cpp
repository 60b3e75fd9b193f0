#include "present/json.hpp"

#include <algorithm>
#include <nlohmann/json.hpp>

namespace xtalk {
namespace {

using Library = nlohmann::ordered_json;

struct Convert {
  template <class Plain>
  Library operator()(const Plain& value) const {
    return value;
  }

  Library operator()(const Json::Array& items) const {
    Library array = Library::array();
    for (const Json& item : items) {
      array.push_back(std::visit(*this, item.value()));
    }
    return array;
  }

  Library operator()(const Json::Object& members) const {
    Library object = Library::object();
    for (const auto& [key, value] : members) {
      object[key] = std::visit(*this, value.value());
    }
    return object;
  }
};

}  // namespace

Json::Json(std::nullptr_t null) : value_(null) {}
Json::Json(bool value) : value_(value) {}
Json::Json(std::int64_t value) : value_(value) {}
Json::Json(std::uint64_t value) : value_(value) {}
Json::Json(double value) : value_(value) {}
Json::Json(const char* text) : value_(std::string(text)) {}
Json::Json(const std::string& text) : value_(text) {}
Json::Json(std::initializer_list<Member> members) : value_(Object(members)) {}
Json::Json(const Json& other) = default;
Json::Json(Json&& other) noexcept = default;
Json::~Json() = default;

Json& Json::operator=(Json other) noexcept {
  value_.swap(other.value_);
  return *this;
}

Json Json::array() {
  Json json;
  json.value_.emplace<Array>();
  return json;
}

Json Json::object() { return std::initializer_list<Member>{}; }

Json& Json::operator[](std::string_view key) {
  auto& members = value_.index() == 0 ? value_.emplace<Object>() : std::get<Object>(value_);
  const auto found = std::ranges::find(members, key, &Member::key);
  return found != members.end() ? found->value
                                : members.emplace_back(Member{std::string(key)}).value;
}

Json& Json::push_back(Json item) {
  auto& items = value_.index() == 0 ? value_.emplace<Array>() : std::get<Array>(value_);
  return items.emplace_back(std::move(item));
}

std::string Json::dump(int indent) const {
  return std::visit(Convert(), value_).dump(indent, ' ', false, Library::error_handler_t::replace);
}

}  // namespace xtalk
