// What the ways to carry out a step have in common.
#pragma once

#include "core/team.hpp"
#include "steps/chunks.hpp"
#include "steps/key_loops.hpp"
#include "steps/transition.hpp"

namespace xsat {

// The step needs much more work than the planner has granted. Its inputs are left as they were.
struct Overdraft {
    Work needed;
};

// What a thread keeps from step to step, because fresh memory costs more than the work on it.
struct alignas(128) Scratch {
    explicit Scratch(Budget& budget) : front(budget), back(budget), positions(budget), cells(budget), filled(budget) {}

    void clear_cells(std::size_t count) {
        if (count > zeroed_cells) cells.fill_zero(count), zeroed_cells = count;
    }

    Table front, back;
    Buffer<std::uint32_t> positions;
    Buffer<Word> cells, filled;  // values by the low bits of their keys, and a bit for each; all 0 between chunks
    std::size_t zeroed_cells = 0, zeroed_filled = 0;
    std::vector<std::size_t> ends;
    Work spent = 0;
    Word top_limbs = 0;  // the union of the bits in the last limb of each result
};

struct StepContext {
    // Call between rounds, with the finished fraction of the step. Work at 0 sets it up, and says nothing of the rest.
    void account(double fraction) {
        Work round = 0;
        for (Scratch& own : scratch) round += std::exchange(own.spent, 0);
        spent += round, done = fraction;
        pulse.beat(round);
        if (!fraction) set_up = spent;
        if (spent <= limit || fraction >= 0.5) return;
        throw Overdraft{std::max(2 * spent, set_up + (spent - set_up) / std::max(fraction, 1e-6))};
    }

    // The length of the longest value of a step's result, given a bound on it.
    int bits_of(const Table& result, int bound) const {
        Word top_limbs = 0;
        for (Scratch& own : scratch) top_limbs |= own.top_limbs;
        return circuit ? 1 : std::min(bound, 64 * result.limbs - std::countl_zero(top_limbs));
    }

    const KeyLoops& loops;
    Team& team;
    Budget& budget;
    Circuit* circuit;
    std::vector<Scratch>& scratch;  // one for each member of the team
    Pulse& pulse;
    Work limit;
    double& done;
    std::vector<Word> checks{};  // as `KeyLoops::viable` takes them, with keys of any number of words
    Work spent = 0, set_up = 0;
};

// Each leaves the result of a step in `out`.
void merge_streams(const std::vector<Stream>& streams, int words, int limbs, StepContext& context, Table& out);
void hash_with_rows(const Transition& transition, const Table& left, const std::vector<Row>& rows, StepContext& context,
                    Table& out);
void hash_with_table(const Transition& transition, const Table& left, const Table& right, StepContext& context,
                     Table& out);
void inner_product(const Transition& transition, const Table& left, const Table& right, StepContext& context,
                   Table& out);

// `KeyLoops::select` for keys of any number of words. A few are not worth a vector, which would touch another line.
template <class K>
std::size_t select_keys(K keys, const KeyLoops& loops, const Word* key, std::size_t size, const Word* mask,
                        const Word* want, std::uint32_t* positions) {
    if (keys.words() == 1 && size >= line_words) return loops.select(key, size, *mask, *want, positions);
    std::size_t kept = 0;
    for (std::size_t i = 0; i < size; ++i, key += keys.words()) {
        positions[kept] = std::uint32_t(i);
        kept += keys.matches(key, mask, want);
    }
    return kept;
}

template <class K>
bool passes(K keys, const Word* key, Limbs checks) {
    int words = keys.words();
    for (const Word* check = checks.data(); check != checks.data() + checks.size();) {
        const Word *mask = check + words + 1, *end = mask + words * check[words];
        if (keys.disjoint(key, check)) {
            while (mask != end && !keys.disjoint(key, mask)) mask += words;
            if (mask == end) return false;
        }
        check = end;
    }
    return true;
}

// For each key. Only those of one word are tested several at a time.
inline Work viability_work(std::size_t words, Limbs checks) {
    return (words == 1 ? 0.07 : 0.6) * double(checks.size());
}

// `KeyLoops::viable` for keys of any number of words.
template <class K>
std::size_t viable_keys(K keys, const KeyLoops& loops, const Word* key, std::size_t size, Limbs checks,
                        std::uint32_t* positions) {
    if (keys.words() == 1) return loops.viable(key, size, checks, positions);
    std::size_t kept = 0;
    for (std::size_t i = 0; i < size; ++i, key += keys.words()) {
        positions[kept] = std::uint32_t(i);
        kept += passes(keys, key, checks);
    }
    return kept;
}

}  // namespace xsat
