// The stages that take one drawn realisation to its responses, on one thread's vector lanes.
#pragma once

#include "backends/cpu/lane_algebra.hpp"
#include "kernels/bounds/workspace.hpp"

namespace xtalk::kernels {
inline namespace XT_TARGET {

template <class T>
void solve_fields(const Model& model, const Sample& sample, double frequency,
                  const LaneWorkspace<T>& work) {
  const LaneTeam team;
  solve_cable_fields(team, model, sample, frequency, work.fields.cables);
  pose_cables(team, model, sample, kLanes<T>, work.fields.poses);
  for (int station = 0; station < sample.head->stations; station += kLanes<T>) {
    solve_cross_section(team, model, sample, work.fields, station, work.cross_section);
  }
  reduce_couplings<T>(team, model, sample, work.fields.stations, work.couplings);
}

template <class T>
void solve_band(const Model& model, const Sample& sample, const Band& band,
                const LaneWorkspace<T>& work, const Outputs& outputs) {
  const LaneTeam team;
  build_ladder<T>(team, model, sample, band, work.fields.stations, work.ladder);
  for (int first = band.frequencies.begin; first < band.frequencies.end; first += kLanes<T>) {
    const FrequencyGroup group{first, smaller(kLanes<T>, band.frequencies.end - first)};
    sweep(team, model, sample, work.fields.poses, work.ladder, band, group, work.sweep,
          outputs.response);
    bound_group(
        team, model, sample, work.ladder, group, work.sweep, work.couplings, work.bounds, outputs,
        first != band.frequencies.begin || (&band != model.bands.data && !model.dispersive));
  }
}

template <class T>
void solve_realisation(const Model& model, const Sample& sample, std::byte* memory,
                       bool fields_known, const Outputs& outputs) {
  Arena arena(memory);
  const LaneWorkspace<T> work = carve_workspace<T>(model, arena);
  for (int index = 0; index < model.bands.size; ++index) {
    const Band& band = model.bands[index];
    if (model.dispersive || (index == 0 && !fields_known)) {
      solve_fields(model, sample, model.frequencies[band.frequencies.begin], work);
    }
    solve_band(model, sample, band, work, outputs);
  }
}

}  // namespace XT_TARGET
}  // namespace xtalk::kernels
