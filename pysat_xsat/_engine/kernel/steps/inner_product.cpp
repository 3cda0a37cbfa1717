// A join that leaves one number. It makes no keys, and each entry of the left table needs one multiplication, by the
// sum of its partners. So neither table is widened, and the right one can be indexed a piece at a time.
#include "steps/partners.hpp"

namespace xsat {
namespace {

constexpr std::size_t block = Transition::most_keys;
constexpr std::size_t most_pieces = 16;  // each costs a pass over the left table

using Matches = std::span<const Partners::Candidates>;

// One thread's part of the sum.
class Summand {
public:
    Summand(const Transition& transition, const Table& left, const Table& right, const KeyLoops& loops)
        : transition_(transition),
          left_(left),
          right_(right),
          loops_(loops),
          row_(transition.blank_row()),
          results_(block * transition.words),
          partners_(right.limbs + 1),
          total_(left.limbs + right.limbs + 1) {}  // there are fewer than 2^62 pairs

    void add(Matches matches) {
        constexpr std::size_t ahead = 16;
        for (std::size_t at = 0; at < matches.size(); ++at) {
            const std::size_t soon = matches[std::min(at + ahead, matches.size() - 1)].begin;
            prefetch(&right_.keys[soon * transition_.words]), prefetch(&right_.values[soon * right_.limbs]);
            const Limbs own = trimmed({&left_.values[std::size_t(matches[at].own) * left_.limbs], Word(left_.limbs)});
            const Limbs theirs = sum_of_partners(matches[at]);
            add_product_limbs(total_.data(), total_.size(), own, theirs);
            spent += 25 + double(own.size() * theirs.size());
        }
    }

    Natural total() const { return Natural(total_); }

    Work spent = 0;

private:
    Limbs sum_of_partners(Partners::Candidates match) {
        const Keys<0> keys{transition_.words};
        const std::size_t words = keys.words(), limbs = right_.limbs;
        std::ranges::fill(partners_, 0);
        transition_.fill(row_, &left_.keys[match.own * words]);
        for (std::size_t base = match.begin; base < match.end && row_.fits_any; base += block) {
            const Word* from = &right_.keys[base * words];
            std::size_t size = std::min(block, match.end - base);
            spent += 0.3 * double(size * words);
            size = select_keys(keys, loops_, from, size, row_.mask.data(), row_.want.data(), positions_);
            spent += double(size * words) * transition_.work_per_key();
            size = transition_.apply(keys, row_, from, positions_, size, results_.data());
            spent += double(size * (1 + limbs));
            for (std::uint32_t position : std::span(positions_, size))
                add_partner(&right_.values[(base + position) * limbs]);
        }
        return trimmed(partners_);
    }

    void add_partner(const Word* value) {
        unsigned char carry = 0;
        for (int limb = 0; limb < right_.limbs; ++limb)
            carry = add_with_carry(carry, partners_[limb], value[limb], partners_[limb]);
        partners_.back() += carry;
    }

    const Transition& transition_;
    const Table &left_, &right_;
    const KeyLoops& loops_;
    Row row_;
    std::vector<Word> results_, partners_, total_;
    std::uint32_t positions_[block + KeyLoops::overrun];
};

class InnerProduct {
public:
    InnerProduct(const Transition& transition, const Table& left, const Table& right, StepContext& context,
                 Table& spare)
        : transition_(transition), left_(left), right_(right), context_(context), piece_(spare) {
        sums_.resize(std::size_t(context.team.size()));
    }

    Natural run() {
        const std::size_t rows = rows_of_a_piece(), pieces = (right_.size + rows - 1) / rows;
        for (std::size_t piece = 0; piece < pieces; ++piece) {
            Partners partners(transition_, context_, piece_);
            partners.index(right_, piece * rows, std::min(right_.size, (piece + 1) * rows));
            pass_over_left(partners, [&](std::size_t done) {
                context_.account((double(piece) + double(done) / double(left_.size)) / double(pieces));
            });
        }
        Natural total;
        for (const Natural& own : sums_) total.add_product(own, 1);
        return total;
    }

private:
    // Calls report(entries) now and then, with how many are done.
    template <class Report>
    void pass_over_left(Partners& partners, Report report) {
        const std::size_t stretch = 1 + std::min<std::size_t>(context_.budget.limit() / 1024, 1 << 16);
        for (std::size_t begin = 0, end; begin < left_.size; begin = end) {
            end = std::min(left_.size, begin + stretch);
            Matches rest = partners.match(left_, begin, end);
            do {
                const Matches round = next_round(rest);
                add(round), rest = rest.subspan(round.size());
                report(rest.empty() ? end : rest.front().own);
            } while (!rest.empty());
        }
    }

    // The spare table is used as it is if memory is ample, since fresh pages cost more than the work on them.
    std::size_t rows_of_a_piece() {
        auto fitting = [&] {
            const double free = std::max(0.0, double(context_.budget.limit()) - double(context_.budget.used()));
            return std::size_t(0.75 * free / (8 * (1 + transition_.words + right_.limbs)));
        };
        if (fitting() < right_.size) piece_ = Table(context_.budget);
        return std::max(fitting(), 1 + right_.size / most_pieces);
    }

    Matches next_round(Matches rest) const {
        const Work per_match = 25 + double(left_.limbs) * right_.limbs, per_candidate = 2 + right_.limbs;
        std::size_t size = 0;
        for (Work work = 0; size < rest.size() && work < tuning::round_work / 2; ++size)
            work += per_match + per_candidate * (rest[size].end - rest[size].begin);
        return rest.first(size);
    }

    void add(Matches round) {
        const std::size_t parts = round.size() > 1 && double(left_.size) * double(right_.size) > 1e5 ? sums_.size() : 1;
        std::atomic<std::size_t> next{0};
        auto job = [&](int member) {
            Summand summand(transition_, left_, piece_, context_.loops);
            for (std::size_t part; (part = next++) < parts;)
                summand.add(round.first(round.size() * (part + 1) / parts).subspan(round.size() * part / parts));
            sums_[member].add_product(summand.total(), 1), context_.scratch[member].spent += summand.spent;
        };
        parts > 1 ? context_.team.run(job) : job(0);
    }

    const Transition& transition_;
    const Table &left_, &right_;
    StepContext& context_;
    Table& piece_;
    std::vector<Natural> sums_;  // by member of the team
};

}  // namespace

void inner_product(const Transition& transition, const Table& left, const Table& right, StepContext& context,
                   Table& out) {
    assert(transition.step.leaves_one_number() && !context.circuit);
    const Natural total = InnerProduct(transition, left, right, context, out).run();
    out.size = !total.is_zero(), out.bits = std::max(1, bit_length(total.limbs())), out.is_sorted = true;
    out.limbs = (out.bits + 63) / 64;
    out.keys.fill_zero(transition.words), out.values.fill_zero(out.limbs);
    std::ranges::copy(total.limbs(), out.values.data());
}

}  // namespace xsat
