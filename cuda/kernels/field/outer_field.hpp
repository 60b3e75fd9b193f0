// The field between the cables at one station: from its system to the potential coefficients.
#pragma once

#include "kernels/field/outer_system.hpp"

namespace xtalk::kernels {
inline namespace XT_TARGET {

// `solutions` and `weighted` have room for all the unknowns, once for each charge. `square` is over
// the charges.
template <class Entry>
struct FieldScratch {
  Entry* panel;
  Entry* solutions;
  Entry* weighted;
  Entry* square;
};

// The strong modes that go with a unit value of each charge, once they have been eliminated.
template <class Team, class Entry>
XT_FUNCTION void solve_for_charges(const Team& team, const UnknownCounts& counts, Entry* system,
                                   const Entry& one, const FieldScratch<Entry>& scratch) {
  substitute_back(team, system, counts.solved(), counts.strong, scratch.panel);
  team.each_of(counts.charges, counts.solved(), [&](int charge) {
    return
        [&, from = system + triangle(counts.strong + charge),
         to = scratch.solutions + charge * counts.all(), own = counts.strong + charge](int index) {
          to[index] = index < counts.strong ? -from[index] : index == own ? one : Entry{};
        };
  });
}

// Each weak mode answers, by itself, the field of each solution. What that leaves out is of second
// order in the weak modes' couplings, which are small.
template <class Team, class Entry>
XT_FUNCTION void add_weak_modes(const Team& team, const UnknownCounts& counts, bool by_charges,
                                Entry* system, Entry* weak_rows, int stride,
                                const FieldScratch<Entry>& scratch) {
  Entry* answers = scratch.solutions + counts.solved();
  Entry* fields = scratch.weighted + counts.solved();
  if (!by_charges) {
    multiply_rows(team, Rows<Entry>{weak_rows, counts.weak, stride},
                  Rows<Entry>{scratch.solutions, counts.charges, counts.all()}, counts.strong,
                  Product<Entry>{fields, 1, counts.all(), false});
  }
  team.each(counts.weak, [&](int weak) {
    Entry& own = weak_rows[weak * stride + counts.solved()];
    own = -inverse(own);
  });
  team.each_of(counts.charges, counts.weak, [&](int charge) {
    return [=, direct = weak_rows + counts.strong + charge, own = weak_rows + counts.solved(),
            field = fields + charge * counts.all(),
            answer = answers + charge * counts.all()](int weak) {
      prefetch(direct + weak * stride + 1);  // for the next charge
      field[weak] = by_charges ? direct[weak * stride] : field[weak] + direct[weak * stride];
      answer[weak] = own[weak * stride] * field[weak];
    };
  });
  multiply_rows(team, Rows<Entry>{answers, counts.charges, counts.all()},
                Rows<Entry>{fields, counts.charges, counts.all()}, counts.weak,
                Product<Entry>{scratch.square, counts.charges, 1, true});
  team.each_lower(counts.charges, [&](int i, int j) {
    system[triangle(counts.strong + i) + counts.strong + j] +=
        scratch.square[i * counts.charges + j];
  });
}

// Leaves 2 pi epsilon P in the charges' rows and columns, and if asked, the solutions.
template <class Entry, class Team, class T>
XT_APART void solve_outer_system(const Team team, const Region& region, const Expansion& expansion,
                                 const OuterSystem<T>& system, bool with_solutions,
                                 const FieldScratch<T>& memory) {
  const auto entries = [](T* parts) { return reinterpret_cast<Entry*>(parts); };
  const FieldScratch<Entry> scratch{entries(memory.panel), entries(memory.solutions),
                                    entries(memory.weighted), entries(memory.square)};
  const UnknownCounts counts = count_unknowns(region, expansion);
  Entry* matrix = entries(system.entries);
  eliminate(team, matrix, counts.solved(), counts.strong, scratch.panel);
  if (with_solutions || (counts.weak > 0 && !expansion.by_charges)) {
    solve_for_charges(team, counts, matrix, Entry{} + broadcast<T>(1), scratch);
  }
  if (counts.weak > 0) {
    add_weak_modes(team, counts, expansion.by_charges, matrix, matrix + system.weak_row(0),
                   system.weak_stride(), scratch);
  }
}

// Leaves the imaginary part of the coefficients in scratch.square, to first order in the loss:
// X^T Im(K) X, where K holds the cables' own blocks and X the real solutions.
template <class Team, class T>
XT_FUNCTION void first_order_loss(const Team& team, const Region& region,
                                  const CableBlocks<Scalar<T>>& blocks,
                                  const FieldScratch<T>& scratch) {
  constexpr int kAhead = 4;  // unknowns, to the next cable's
  const int charges = region.bodies.size;
  const int size = count_unknowns(region, blocks.expansion).all();
  const int most = larger(most_unknowns(region, blocks.expansion),
                          2 * highest_order(region, blocks.expansion.order) + 1);
  team.each_of(region.occupants.size, most, [&](int cable) {
    return [&, cable, own = unknowns_of(region, blocks.expansion, cable)](int place) {
      if (place >= own.size()) {
        return;
      }
      const Unknown row = own.at(place);
      const int first = own.bodies == 2 ? first_rank(row.kind) : row.rank;
      const int last = own.bodies == 2 ? own.last_rank(row.kind) : row.rank;
      T* to = scratch.weighted + own.index(row.kind, row.rank);
      const Complex<Scalar<T>>* block = blocks.row_of(region.occupants[cable].cable, own, row);
      for (int rank = first; rank <= last; rank += 2) {  // two terms to a pass
        const int next = smaller(rank + 1, last);
        const T factors[2] = {T(block[rank].im), T(next > rank ? block[next].im : 0)};
        const T* from[2] = {scratch.solutions + own.index(row.kind, rank),
                            scratch.solutions + own.index(row.kind, next)};
        for (int at = 0; at < charges * size; at += size) {
          prefetch(from[0] + at + kAhead);
          prefetch(to + at + kAhead);
          const T sum = factors[0] * from[0][at] + factors[1] * from[1][at];
          to[at] = rank == first ? sum : to[at] + sum;
        }
      }
    };
  });
  multiply_rows(team, Rows<T>{scratch.solutions, charges, size},
                Rows<T>{scratch.weighted, charges, size}, size,
                Product<T>{scratch.square, charges, 1, true});
}

// What the layered model adds to the thin-wire coefficients between the bodies.
template <class Team, class T>
XT_APART void write_layers(const Team& team, const Region& region, const Sample& sample,
                           const Phasor* coats, const Body<T>* bodies, Complex<T>* layers) {
  const bool tube = region.reference == LineSpec::Reference::tube;
  const auto across = [&](int charge, int wire) {
    const int cable = region.bodies[wire].cable;
    const Cylinder& cylinder = sample.cables[cable].body;
    return broadcast<T>((inverse(coats[cable]) - 1.0) * 0.5) *
           potential_across_coat(
               tube ? region.tube_radius : 0, bodies[charge].centre + bodies[charge].offset,
               bodies[wire].centre + bodies[wire].offset, cylinder.coated, charge == wire);
  };
  team.each_lower(region.bodies.size,
                  [&](int i, int j) { layers[packed(i, j)] = across(i, j) + across(j, i); });
}

}  // namespace XT_TARGET
}  // namespace xtalk::kernels
