// xtalk replay: one realisation of a result file, with its geometry and its S-parameters.
#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <nlohmann/json.hpp>
#include <sstream>

#include "backends/reference/scattering.hpp"
#include "base/phrases.hpp"
#include "base/text.hpp"
#include "cli/options.hpp"
#include "cli/print.hpp"
#include "present/csv_writer.hpp"
#include "present/touchstone.hpp"
#include "solver/solver.hpp"
#include "store/stored.hpp"
#include "store/whole_file.hpp"

namespace xtalk::cli {
namespace {

constexpr std::uint64_t kDefaultPoints = 1001;
constexpr std::uint64_t kMostGeometryRows = 10'000'000;
constexpr double kReferenceImpedance = 50;

std::uint64_t chosen_row(const Arguments& arguments, const ResultFile& file) {
  const Range held = file.header().realisations;
  const auto number =
      arguments.integer("--realisation", 0, std::numeric_limits<std::int64_t>::max());
  if (!number && held.count == 1) {
    return 0;
  }
  if (!number || *number < held.first || *number >= held.end()) {
    throw UsageError(fmt::format("{} holds realisations {} to {}. Choose one with --realisation.",
                                 file.path(), held.first, held.end() - 1));
  }
  return *number - held.first;
}

void check_outputs(const Arguments& arguments, const Study& study) {
  for (const char* option : {"--geometry", "--touchstone"}) {
    if (arguments.has(option)) {
      check_output(arguments, arguments.text(option));
    }
  }
  if (arguments.has("--geometry") && study.matrices) {
    throw UsageError("this study gives matrices in place of a geometry. Leave out --geometry.");
  }
  if (arguments.has("--points") && !arguments.has("--geometry")) {
    throw UsageError("--points goes with --geometry.");
  }
  if (arguments.has("--touchstone")) {
    const std::string path = arguments.text("--touchstone");
    if (path == arguments.text("--geometry")) {
      throw UsageError("--geometry and --touchstone name one file. Give each its own.");
    }
    if (const std::string extension = touchstone_extension(port_names(study).size());
        !reading::lower_case(path).ends_with(extension)) {
      print_warnings({fmt::format("RF tools take the number of ports from the name. End {} in {}.",
                                  path, extension)});
    }
  }
}

void write_file(const Arguments& arguments, const std::string& option,
                const std::ostringstream& content) {
  write_whole_file(arguments.text(option), content.view());
  print_note(arguments, fmt::format("Wrote {}.", arguments.text(option)));
}

void write_geometry(std::ostream& out, const Study& study, const Realisation& realisation,
                    std::uint64_t points) {
  CsvWriter csv(out);
  csv.header({"z_m", "conductor", "x_m", "y_m"});
  for (std::uint64_t point = 0; point < points; ++point) {
    const double share = points == 1 ? 0 : static_cast<double>(point) / (points - 1);
    const double z = share * realisation.length();
    const auto positions = realisation.positions(z);
    for (std::size_t index = 0; index < positions.size(); ++index) {
      if (const Conductor& conductor = study.conductors[index];
          realisation.present(conductor.cable, z)) {
        csv.number(z).text(conductor.name);
        csv.number(positions[index].real()).number(positions[index].imag()).end_row();
      }
    }
  }
}

// The highest stored level of each crosstalk and end.
Json peaks(const ResultFile& file, std::uint64_t row) {
  const ResultHeader& header = file.header();
  Json found = Json::array();
  for (std::size_t crosstalk = 0; crosstalk < header.crosstalks.size(); ++crosstalk) {
    for (const int end : {0, 1}) {
      const auto curve =
          file.responses({row, 1}, {header.column(crosstalk, end, 0), header.frequencies.size()});
      const auto magnitude = [](std::complex<double> value) { return std::abs(value); };
      const auto highest = std::ranges::max_element(curve, {}, magnitude);
      found.push_back({{"crosstalk", header.crosstalks[crosstalk]},
                       {"end", end == 0 ? "near" : "far"},
                       {"level_db", 20 * std::log10(magnitude(*highest))},
                       {"frequency_hz", header.frequencies[highest - curve.begin()]}});
    }
  }
  return found;
}

void print_realisation(const Arguments& arguments, const ResultFile& file, std::uint64_t row,
                       const Realisation& realisation) {
  const ResultHeader& header = file.header();
  const RowStatus status = file.status({row, 1});
  const char* state = status.solved(0) ? "solved" : status.done[0] != 0 ? "failed" : "not done";
  const std::vector<double> drawn = realisation.drawn();
  const Json highest = status.solved(0) ? peaks(file, row) : Json::array();
  if (arguments.has("--json")) {
    Json values = Json::object();
    for (std::size_t index = 0; index < drawn.size(); ++index) {
      values[header.parameters.at(index)] = drawn[index];
    }
    print_json({{"realisation", header.realisations.first + row},
                {"state", state},
                {"redraws", realisation.redraws()},
                {"drawn", values},
                {"peaks", highest}});
    return;
  }
  fmt::print("Realisation {} of {}: {}{}.\n", header.realisations.first + row, file.path(), state,
             realisation.possible() ? "" : ", with no possible draw");
  for (std::size_t index = 0; index < drawn.size(); ++index) {
    const std::string& unit = header.parameter_units.at(index);
    fmt::print("  {} = {:.6g}{}\n", header.parameters.at(index), drawn[index],
               unit.empty() ? "" : " " + unit);
  }
  for (const Json& peak : highest) {
    fmt::print("  {}, {} end: at most {:.1f} dB, at {}\n", peak["crosstalk"].get<std::string>(),
               peak["end"].get<std::string>(), peak["level_db"].get<double>(),
               phrases::frequency(peak["frequency_hz"]));
  }
}

// The geometry is drawn anew, so it is the stored one only if the same numbers come out.
void check_same_draws(const ResultFile& file, std::uint64_t row, const Realisation& realisation) {
  constexpr double kRounding = 1e-5;
  const auto same = [](double now, double then) {
    return now == then || std::abs(now - then) <= kRounding * std::abs(then);
  };
  if (file.status({row, 1}).solved(0) &&
      !std::ranges::equal(realisation.drawn(), file.drawn({row, 1}), same)) {
    throw std::runtime_error(fmt::format(
        "this xtalk does not draw the values that {} holds. Use xtalk {}, which wrote it.",
        file.path(), file.header().version));
  }
}

void replay(const Arguments& arguments) {
  const ResultFile file = ResultFile::open(arguments.text("FILE"));
  const ResultHeader& header = file.header();
  const std::uint64_t row = chosen_row(arguments, file);
  const int threads = device_choice(arguments).threads;
  const Plan plan = stored_plan(file);
  const Study& study = plan.study();
  const std::uint64_t points =
      arguments.integer("--points", 1, kMostGeometryRows / study.conductors.size())
          .value_or(kDefaultPoints);
  check_outputs(arguments, study);
  const Realisation realisation(plan, stored_batch(file, study, row));
  check_same_draws(file, row, realisation);
  print_realisation(arguments, file, row, realisation);
  if (!realisation.possible() && (arguments.has("--geometry") || arguments.has("--touchstone"))) {
    throw std::runtime_error("this realisation has no geometry to write. Choose another.");
  }
  if (arguments.has("--geometry")) {
    std::ostringstream out;
    write_geometry(out, study, realisation, points);
    write_file(arguments, "--geometry", out);
  }
  if (arguments.has("--touchstone")) {
    std::ostringstream out;
    write_touchstone(
        out, s_parameters(plan, realisation, kReferenceImpedance, threads),
        {fmt::format("xtalk {}: realisation {} of {}, seed {}", XTALK_VERSION,
                     header.realisations.first + row, header.source.name, header.seed)});
    write_file(arguments, "--touchstone", out);
  }
}

const Registration kReplay({
    .name = "replay",
    .summary = "Show one realisation; write its geometry or S-parameters",
    .details =
        "The Touchstone file has a 50 ohm port from each end of each wire to the reference:\n"
        "the near ends in the study's order, then the far ends.",
    .example = "xtalk replay harness.h5 --realisation 4711 --geometry paths.csv --points 500\n"
               "xtalk replay harness.h5 --realisation 4711 --touchstone harness.s28p",
    .options = {positional("FILE", "The result file"),
                value("--realisation", "N", "Its number, from 0; not needed in a file of one"),
                value("--geometry", "OUT.csv", "Write z_m, conductor, x_m, y_m along the line"),
                value("--points", "K", "Places along the line, ends included (default: 1001)"),
                value("--touchstone", "OUT", "Write the S-parameters"), threads_option(),
                force_option(), json_option(), quiet_option()},
    .action = replay,
});

}  // namespace
}  // namespace xtalk::cli
