#include "cli/parse.hpp"

#include <CLI/CLI.hpp>

#include "base/spelling.hpp"
#include "base/text.hpp"
#include "present/command.hpp"

namespace xtalk::cli {
namespace {

using present::Command;
using present::Option;

constexpr const char* kFooter =
    "Example:\n"
    "  xtalk run harness.toml -o harness.h5\n\n"
    "\"xtalk COMMAND --help\" gives a command's options.\n"
    "Exit status: 0 done, 1 the run failed, 2 bad usage or a bad study, 130 interrupted.";

// "STUDY", "--force" or "-o".
std::string name_of(const Option& option) {
  const bool positional =
      option.kind == Option::Kind::positional || option.kind == Option::Kind::positionals;
  return positional ? option.placeholder : spelling::option(option.name);
}

void declare(CLI::App& app, const Option& option) {
  const std::string names = name_of(option) + (option.name == "output" ? ",--output" : "");
  if (option.kind == Option::Kind::flag) {
    app.add_flag(names, option.help)->disable_flag_override();
    return;
  }
  CLI::Option* added = app.add_option(names)->description(option.help);
  added->required(option.required)
      ->type_name(names == option.placeholder ? "" : option.placeholder);
  if (option.kind == Option::Kind::values) {
    added->take_all();
  } else if (option.kind == Option::Kind::positionals) {
    added->expected(1, -1)->allow_extra_args();
  }
}

void declare(CLI::App& app, const Command& command) {
  CLI::App* added = app.add_subcommand(command.name, command.summary)->group("Commands");
  added->footer((command.details.empty() ? "" : command.details + "\n\n") + "Example:\n  " +
                reading::replace_all(command.example, "\n", "\n  "));
  for (const Option& option : command.options) {
    declare(*added, option);
  }
  declare(*added, Option{.name = "json", .help = "Print the result as JSON"});
  declare(*added, Option{.name = "quiet", .help = "Print no progress or notes; warnings remain"});
}

Invocation collect(const CLI::App& app, const Command& command) {
  Invocation invocation{
      .command = command.name, .json = app.count("--json") > 0, .quiet = app.count("--quiet") > 0};
  for (const Option& option : command.options) {
    if (const CLI::Option* parsed = app.get_option(name_of(option)); parsed->count() > 0) {
      invocation.request.given[option.name] = parsed->results();
    }
  }
  return invocation;
}

std::string explain(const CLI::App& app, const CLI::ParseError& error, const std::string& first) {
  if (const auto chosen = app.get_subcommands(); !chosen.empty()) {
    return std::string(error.what()) + ". See \"xtalk " + chosen.front()->get_name() + " --help\".";
  }
  if (first.ends_with(".toml")) {
    return "the command is missing. Did you mean \"xtalk run " + first + "\"?";
  }
  if (first.empty()) {
    return "the command is missing.\n\n" + app.help();
  }
  return "\"" + first + "\" is not a command. \"xtalk --help\" lists them.";
}

}  // namespace

std::optional<Invocation> parse_command_line(int argc, const char* const* argv,
                                             std::string (*version)()) {
  CLI::App app("Crosstalk distributions of random cable bundles", "xtalk");
  app.set_version_flag("--version", version, "Print the version and the devices built in");
  app.require_subcommand(1);
  app.footer(kFooter);
  app.get_formatter()->label("SUBCOMMAND", "COMMAND");
  const std::vector<Command>& known = present::commands();
  for (const Command& command : known) {
    declare(app, command);
  }
  try {
    app.parse(argc, argv);
  } catch (const CLI::Success& request) {
    app.exit(request);
    return std::nullopt;
  } catch (const CLI::ParseError& error) {
    throw UsageError(explain(app, error, argc > 1 ? argv[1] : ""));
  }
  const CLI::App& chosen = *app.get_subcommands().front();
  const Command& command = *std::ranges::find(known, chosen.get_name(), &Command::name);
  return collect(chosen, command);
}

}  // namespace xtalk::cli
