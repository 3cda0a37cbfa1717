// The values of wires in all pairs of the states of two nodes: see _rephrase/table.py. A line has a bit for each place.
// A wire of either node depends on just the line or just the place, so a clause on those fails in a rectangle.
#pragma once

#include <unordered_map>

#include "core/interner.hpp"
#include "core/pulse.hpp"
#include "learning/constraints.hpp"

namespace xsat::diagrams {

class TruthTable {
public:
    using Rows = std::vector<Word>;

    struct Need {
        Literal literal;
        std::vector<Clause> clauses;  // that hold it
        std::vector<Literal> causes;  // that imply it
    };

    struct States {
        std::vector<std::uint32_t> of_rows;  // 0 is the dead one
        std::vector<Rows> bits;              // of each wire, in the live ones
        std::size_t live = 0;
    };

    TruthTable(std::size_t lines, std::size_t width, std::size_t bytes, std::function<void()> listener)
        : budget_(bytes), charge_(budget_), pulse_(std::move(listener)), lines_(lines), width_(width) {
        all_lines_ = ones(lines), all_places_ = ones(width), stride_ = all_places_.size();
        dead_ = blank();
    }

    void give(int variable, Limbs given, bool is_by_line) {
        assert(std::size_t(bit_length(given)) <= (is_by_line ? lines_ : width_));
        Rows bits(given.begin(), given.end());
        bits.resize(is_by_line ? all_lines_.size() : stride_);
        columns_[variable] = {is_by_line ? Column::by_line : Column::by_place, std::move(bits), 0};
    }

    void exclude(Clause clause) { add(dead_, failure_of(clause, -1)); }

    void define(const Need& need) { keep(need.literal, forcing(need)); }

    std::vector<int> define_forced(const std::vector<Need>& needs, const std::vector<int>& candidates) {
        Charge passing(budget_);
        std::unordered_map<Literal, Rows> forced;
        for (const Need& need : needs) {
            passing.add(8 * dead_.size());
            Rows rows = forcing(need);
            for (Literal cause : need.causes)
                if (const auto known = forced.find(cause); known != forced.end()) add(rows, known->second);
            forced[need.literal] = std::move(rows);
        }
        passing = Charge(budget_);
        std::vector<int> defined;
        for (int variable : candidates) {
            Rows &if_true = forced.at(2 * variable), either = std::move(forced.at(2 * variable + 1));
            add(either, if_true);
            if (covers_the_live(either)) keep(2 * variable, std::move(if_true)), defined.push_back(variable);
        }
        return defined;
    }

    // Rows in which the wires agree get one state. Along a line few wires change, so only those are looked at.
    States states(const std::vector<int>& wires, std::size_t most) {
        std::vector<const Column*> columns;
        for (int wire : wires) columns.push_back(&columns_.at(wire));
        Interner keys(budget_);
        States found;
        std::vector<std::vector<int>> changes(width_);
        std::vector<Word> key(wires.size() / 64 + 1);
        for (std::size_t line = 0; line < lines_; ++line) {
            for (int wire = 0; const Column* column : columns) note_changes(*column, line, wire++, changes);
            std::ranges::fill(key, 0);
            for (std::uint32_t place = 0, state = 0; place < width_; changes[place++].clear()) {
                for (int wire : changes[place]) key[wire / 64] ^= Word(1) << wire % 64, state = 0;
                const bool is_dead = has(&dead_[line * stride_], int(place));
                if (!is_dead && !state) state = 1 + keys.number_of(key);
                found.of_rows.push_back(is_dead ? 0 : state);
            }
            if (keys.size() > most) throw OverBudget();
            pulse_.beat(double(wires.size() * stride_ + width_ * key.size()));
        }
        found.live = keys.size(), found.bits.assign(wires.size(), Rows(found.live / 64 + 1));
        for (std::size_t state = 0; state < found.live; ++state, pulse_.beat(double(wires.size())))
            for_each_bit(keys[state].data(), int(key.size()),
                         [&](int wire) { set_bit(found.bits[wire].data(), int(state)); });
        return found;
    }

private:
    struct Column {
        enum { by_line, by_place, by_row } kind;
        Rows bits;
        Word flip;  // all ones if they are those of the negated variable
    };

    // The rows in which some literals are false: a rectangle, less those that a column of rows rules out.
    struct Failure {
        Rows lines, places;
        std::vector<std::pair<const Word*, Word>> others;  // such columns, each with the flip that makes false 1
        int height;
    };

    static Rows ones(std::size_t count) {
        Rows bits((count + 63) / 64, ~Word(0));
        if (count % 64) bits.back() >>= 64 - count % 64;
        return bits;
    }

    Rows blank() const { return Rows(lines_ * stride_); }

    void add(Rows& rows, const Rows& more) {
        for (std::size_t at = 0; at < rows.size(); ++at) rows[at] |= more[at];
        pulse_.beat(double(rows.size()));
    }

    void keep(Literal literal, Rows rows) {
        charge_.add(8 * rows.size());
        columns_[literal / 2] = {Column::by_row, std::move(rows), -Word(literal & 1)};
    }

    bool covers_the_live(const Rows& rows) const {
        for (std::size_t line = 0; line < rows.size(); line += stride_)
            for (std::size_t word = 0; word < stride_; ++word)
                if (all_places_[word] & ~rows[line + word] & ~dead_[line + word]) return false;
        return true;
    }

    // The clauses of a unary digit fail in a staircase, whose lines are nested. So the places of a step go along to
    // the next one, and each line is written once.
    Rows forcing(const Need& need) {
        Rows rows = blank();
        Charge passing(budget_);
        passing.add(8 * need.clauses.size() * (all_lines_.size() + stride_));
        std::vector<Failure> steps;
        for (Clause clause : need.clauses) {
            Failure own = failure_of(clause, need.literal);
            own.others.empty() ? steps.push_back(std::move(own)) : add(rows, own);
        }
        std::ranges::sort(steps, std::greater(), &Failure::height);
        for (std::size_t at = 0; at < steps.size(); add(rows, steps[at++]))
            if (at + 1 < steps.size()) hand_on(steps[at], steps[at + 1]);
        return rows;
    }

    // If the next step has no other lines, it takes over those that they share.
    static void hand_on(Failure& step, Failure& next) {
        for (std::size_t word = 0; word < step.lines.size(); ++word)
            if (next.lines[word] & ~step.lines[word]) return;
        for (std::size_t word = 0; word < step.lines.size(); ++word) step.lines[word] ^= next.lines[word];
        for (std::size_t word = 0; word < step.places.size(); ++word) next.places[word] |= step.places[word];
    }

    Failure failure_of(Clause clause, Literal without) const {
        Failure found{all_lines_, all_places_, {}, 0};
        for (Literal literal : clause) {
            if (literal == without) continue;
            const Column& column = columns_.at(literal / 2);
            const Word to_false = column.flip ^ -Word(~literal & 1);
            Rows& side = column.kind == Column::by_line ? found.lines : found.places;
            if (column.kind == Column::by_row)
                found.others.emplace_back(column.bits.data(), to_false);
            else
                for (std::size_t word = 0; word < side.size(); ++word) side[word] &= column.bits[word] ^ to_false;
        }
        for (Word word : found.lines) found.height += count_bits(word);
        return found;
    }

    void add(Rows& rows, const Failure& failure) {
        std::size_t begin = 0, lines = 0;
        const std::size_t end = trimmed(failure.places).size();
        while (begin < end && !failure.places[begin]) ++begin;
        for_each_bit(failure.lines.data(), int(failure.lines.size()), [&](int line) {
            for (std::size_t word = begin, at = std::size_t(line) * stride_ + begin; word < end; ++word, ++at) {
                Word failing = failure.places[word];
                for (const auto& [bits, to_false] : failure.others) failing &= bits[at] ^ to_false;
                rows[at] |= failing;
            }
            ++lines;
        });
        pulse_.beat(double(100 + (lines + 2) * stride_));
    }

    // The places of a line at which the wire differs from the place before. Before the first, it is false.
    void note_changes(const Column& column, std::size_t line, int wire, std::vector<std::vector<int>>& changes) const {
        if (column.kind == Column::by_line) {
            if (has(column.bits.data(), int(line))) changes[0].push_back(wire);
            return;
        }
        const Word* bits = &column.bits[column.kind == Column::by_row ? line * stride_ : 0];
        for (Word word = 0, before = 0; word < stride_; ++word) {
            const Word values = bits[word] ^ column.flip,
                       changed = (values ^ (values << 1 | before)) & all_places_[word];
            for_each_bit(&changed, 1, [&](int bit) { changes[64 * word + Word(bit)].push_back(wire); });
            before = values >> 63;
        }
    }

    Budget budget_;
    Charge charge_;
    Pulse pulse_;
    std::size_t lines_, width_, stride_;
    Rows all_lines_, all_places_, dead_;
    std::unordered_map<int, Column> columns_;  // by variable
};

}  // namespace xsat::diagrams
