// A step as a merge of sorted streams, with no hashing and no random access.
//
// A stream takes the states of a table that agree with `want` on `mask`, and flips some of those bits. That keeps
// them in order. The output is cut by the leading bits of its keys into pieces that fit the processor's cache, and
// the pieces are also what the threads share. A piece whose keys differ only in a few low bits skips the merging:
// those bits index an array.
#pragma once

#include "step.hpp"

namespace xsat {

struct Stream {
    const Table* source;
    const Word *mask, *want, *flip;  // `flip` lies within `mask`
    Limbs factor;

    bool is_plain() const { return factor.size() == 1 && factor[0] == 1; }
};

template <class K, class V>
class Merge {
public:
    Merge(K keys, V values, const std::vector<Stream>& streams, StepContext& context, Table& out)
        : keys_(keys),
          values_(values),
          streams_(streams),
          context_(context),
          out_(out),
          piece_size_(std::max<std::size_t>(8192 / (keys.words() + values.limbs()), 16) + 16 * streams.size()),
          dense_bits_(
              int(std::bit_width(std::min<std::size_t>(context.budget.limit() / 32 / context.team.size(), 1 << 19) /
                                 (8 * values.limbs()))) -
              1) {}

    void run(bool is_whole_step = true) {
        out_.size = 0, out_.limbs = values_.limbs();
        for (std::size_t stream = 0; stream < streams_.size(); ++stream) {
            std::size_t size = streams_[stream].source->size;
            if (size) ranges_.push_back({stream, 0, size});
        }
        pending_.push_back({0, 64 * keys_.words() - 1, 1.0});
        // A round's results must fit even if nothing merges, so a small budget makes for small rounds.
        std::size_t entry_bytes = 8 * std::size_t(keys_.words() + values_.limbs());
        std::size_t round_size = std::min(context_.budget.limit() / 32, std::size_t(16) << 20) / entry_bytes;
        while (!pending_.empty()) {
            pieces_.clear(), piece_ranges_.clear();
            std::size_t size = 0;
            while (!pending_.empty() && size <= round_size) size += cut_next();
            out_.reserve(out_.size + size + 1, keys_.words());
            next_piece_ = 0, next_to_append_ = 0, failed_ = false;
            if (pieces_.size() > 8)
                context_.team.run([&](int member) { work(context_.scratch[member]); });
            else
                work(context_.scratch[0]);
            context_.account(!is_whole_step ? context_.done : pending_.empty() ? 1 : done_);
        }
    }

private:
    struct Range {
        std::size_t stream, begin, end;
    };

    struct Piece {
        std::size_t begin, end;  // in `piece_ranges_`
        std::size_t size;
        int bits;  // its results differ only in so many low bits
    };

    // The ranges from `first` to the end of `ranges_`: all their results agree above `bit`.
    struct Pending {
        std::size_t first;
        int bit;
        double share;
    };

    const Word* key_at(const Table& table, std::size_t index) const { return &table.keys[index * keys_.words()]; }
    Word* value_at(const Table& table, std::size_t index) const { return &table.values[index * values_.limbs()]; }
    static bool has(const Word* key, int bit) { return key[bit / 64] >> bit % 64 & 1; }

    // The highest bit, up to `most`, on which the results of these ranges may differ or that a stream tests.
    int next_bit(std::span<const Range> ranges, int most) const {
        const Stream& lead = streams_[ranges[0].stream];
        for (int word = most / 64; word >= 0; --word) {
            Word reference = key_at(*lead.source, ranges[0].begin)[word] ^ lead.flip[word], varying = 0;
            for (const Range& range : ranges) {
                const Stream& stream = streams_[range.stream];
                for (std::size_t index : {range.begin, range.end - 1})
                    varying |= key_at(*stream.source, index)[word] ^ stream.flip[word] ^ reference;
                varying |= stream.mask[word];
            }
            if (word == most / 64) varying &= ~Word(0) >> (63 - most % 64);
            if (varying) return 64 * word + std::bit_width(varying) - 1;
        }
        return -1;
    }

    // Turns the lowest pending ranges into a piece and returns its size, or halves them and returns 0.
    std::size_t cut_next() {
        auto [first, most, share] = pending_.back();
        pending_.pop_back();
        std::span<const Range> ranges(ranges_.begin() + first, ranges_.end());
        std::size_t size = 0;
        for (const Range& range : ranges) size += range.end - range.begin;
        int bit = size && most >= 0 ? next_bit(ranges, most) : -1;
        bool nearly_dense =
            bit >= dense_bits_ && bit < dense_bits_ + 8 && size >> (bit + 1 - dense_bits_) > 32 * ranges.size();
        if (bit < 0 || (size <= (bit < dense_bits_ ? 4 : 1) * piece_size_ && !nearly_dense)) {
            if (size) pieces_.push_back({piece_ranges_.size(), piece_ranges_.size() + ranges.size(), size, bit + 1});
            piece_ranges_.insert(piece_ranges_.end(), ranges.begin(), ranges.end());
            ranges_.resize(first);
            done_ += share;
            return size;
        }
        std::size_t sizes[2] = {};
        for (auto& half : halves_) half.clear();
        for (const Range& range : ranges) {
            const Stream& stream = streams_[range.stream];
            std::size_t low = range.begin, high = range.end;
            while (low < high) {
                std::size_t middle = (low + high) / 2;
                has(key_at(*stream.source, middle), bit) ? high = middle : low = middle + 1;
            }
            for (bool set : {false, true}) {
                Range part{range.stream, set ? low : range.begin, set ? range.end : low};
                if (part.begin == part.end || (has(stream.mask, bit) && has(stream.want, bit) != set)) continue;
                bool side = set != has(stream.flip, bit);
                halves_[side].push_back(part), sizes[side] += part.end - part.begin;
            }
        }
        context_.scratch[0].spent += 70.0 * double(ranges.size());
        ranges_.resize(first);
        for (int side : {1, 0}) {
            if (!sizes[side]) continue;
            pending_.push_back({ranges_.size(), bit - 1, share * double(sizes[side]) / double(sizes[0] + sizes[1])});
            ranges_.insert(ranges_.end(), halves_[side].begin(), halves_[side].end());
        }
        return 0;
    }

    void work(Scratch& scratch) {
        try {
            for (std::size_t piece; (piece = next_piece_++) < pieces_.size();) {
                solve(scratch, pieces_[piece]);
                append(scratch, piece);
            }
        } catch (...) {
            failed_ = true;
            throw;
        }
    }

    // Leaves the piece's results, sorted, in the front table.
    void solve(Scratch& scratch, const Piece& piece) {
        bool is_dense = piece.bits <= dense_bits_ && std::size_t(1) << piece.bits <= 256 * piece.size;
        std::size_t most = is_dense ? std::min(piece.size, std::size_t(1) << piece.bits) : piece.size, size = 0;
        scratch.front.limbs = scratch.back.limbs = values_.limbs();
        scratch.front.reserve(most + 1, keys_.words());
        scratch.positions.reserve(piece.size + KeyLoops::overrun);
        is_dense ? make_cells(scratch, piece.bits) : scratch.back.reserve(most + 1, keys_.words());
        scratch.ends.clear();
        for (const Range& range : std::span(piece_ranges_).subspan(piece.begin, piece.end - piece.begin)) {
            const Stream& stream = streams_[range.stream];
            std::size_t kept = select_keys(keys_, context_.loops, key_at(*stream.source, range.begin),
                                           range.end - range.begin, stream.mask, stream.want, scratch.positions.data());
            std::span<const std::uint32_t> positions(scratch.positions.data(), kept);
            if (!kept) continue;
            if (is_dense)
                scatter(range, positions, piece.bits, scratch);
            else
                transform(range, positions, scratch.front, size);
            scratch.ends.push_back(size += kept);
        }
        scratch.spent += 0.3 * double(piece.size * keys_.words()) +
                         0.7 * double(size * (keys_.words() + values_.limbs())) +
                         40.0 * double(piece.end - piece.begin);
        if (is_dense && size) collect_cells(piece, scratch);
        while (scratch.ends.size() > 1) merge_pairs(scratch);
    }

    void make_cells(Scratch& scratch, int bits) const {
        std::size_t cells = std::size_t(values_.limbs()) << bits, filled = (std::size_t(1) << bits) / 64 + 1;
        if (cells > scratch.zeroed_cells) scratch.cells.fill_zero(cells), scratch.zeroed_cells = cells;
        if (filled > scratch.zeroed_filled) scratch.filled.fill_zero(filled), scratch.zeroed_filled = filled;
    }

    void scatter(const Range& range, std::span<const std::uint32_t> positions, int bits, Scratch& scratch) const {
        const Stream& stream = streams_[range.stream];
        const V sums = values_;
        const std::size_t words = keys_.words(), limbs = sums.limbs();
        const Word* __restrict keys = key_at(*stream.source, range.begin);
        const Word* __restrict values = value_at(*stream.source, range.begin);
        Word* __restrict cells = scratch.cells.data();
        Word* __restrict filled = scratch.filled.data();
        const Word flip = stream.flip[0], low = (Word(1) << bits) - 1;
        auto each = [&](auto add) {
            for (std::size_t position : positions) {
                Word cell = (keys[position * words] ^ flip) & low;
                filled[cell / 64] |= Word(1) << cell % 64;
                add(cells + cell * limbs, values + position * limbs);
            }
        };
        if (stream.is_plain())
            each([&](Word* cell, const Word* value) { sums.add(cell, value); });
        else
            each([&, factor = stream.factor](Word* cell, const Word* value) {
                sums.add_product(cell, true, value, factor);
            });
    }

    void collect_cells(const Piece& piece, Scratch& scratch) const {
        const Range& any = piece_ranges_[piece.begin];
        const Stream& stream = streams_[any.stream];
        const Word* model = key_at(*stream.source, any.begin);  // for the bits that all results share
        const std::size_t words = keys_.words(), limbs = values_.limbs(),
                          count = (std::size_t(1) << piece.bits) / 64 + 1;
        const Word high = (model[0] ^ stream.flip[0]) >> piece.bits << piece.bits;
        Word* __restrict keys = scratch.front.keys.data();
        Word* __restrict values = scratch.front.values.data();
        Word* __restrict cells = scratch.cells.data();
        Word* __restrict filled = scratch.filled.data();
        std::size_t size = 0;
        for (std::size_t block = 0; block < count; ++block) {
            for (Word bits = std::exchange(filled[block], 0); bits; bits &= bits - 1, ++size) {
                Word cell = 64 * block + std::countr_zero(bits);
                keys[size * words] = high | cell;
                for (std::size_t word = 1; word < words; ++word)
                    keys[size * words + word] = model[word] ^ stream.flip[word];
                for (std::size_t limb = 0; limb < limbs; ++limb)
                    values[size * limbs + limb] = std::exchange(cells[cell * limbs + limb], 0);
            }
        }
        scratch.ends.assign(1, size);
        scratch.spent += 0.5 * double(count) + 0.7 * double(size * (words + limbs));
    }

    void transform(const Range& range, std::span<const std::uint32_t> positions, Table& to, std::size_t at) const {
        const Stream& stream = streams_[range.stream];
        const int words = keys_.words(), limbs = values_.limbs();
        const Word* __restrict keys = key_at(*stream.source, range.begin);
        const Word* __restrict values = value_at(*stream.source, range.begin);
        const Word* __restrict flip = stream.flip;
        Word* __restrict key = &to.keys[at * words];
        Word* __restrict value = value_at(to, at);
        const bool is_one = stream.is_plain();
        for (std::size_t position : positions) {
            for (int word = 0; word < words; ++word) key[word] = keys[position * words + word] ^ flip[word];
            if (is_one)
                values_.copy(value, values + position * limbs);
            else
                values_.add_product(value, false, values + position * limbs, stream.factor);
            key += words, value += limbs;
        }
    }

    void merge_pairs(Scratch& scratch) {
        std::size_t runs = 0, begin = 0, size = 0;
        for (std::size_t run = 0; run < scratch.ends.size(); run += 2) {
            std::size_t middle = scratch.ends[run], end = scratch.ends[std::min(run + 1, scratch.ends.size() - 1)];
            scratch.ends[runs++] = size = merge_two(scratch.front, begin, middle, end, scratch.back, size);
            begin = end;
        }
        scratch.ends.resize(runs);
        std::swap(scratch.front, scratch.back);
        scratch.spent += (2.5 + 0.8 * (keys_.words() + values_.limbs())) * double(size);
    }

    std::size_t merge_two(const Table& from, std::size_t left, std::size_t middle, std::size_t end, Table& to,
                          std::size_t size) const {
        const K keys = keys_;
        const V values = values_;
        const std::size_t words = keys.words(), limbs = values.limbs();
        const Word* __restrict in_keys = from.keys.data();
        const Word* __restrict in_values = from.values.data();
        Word* __restrict out_keys = to.keys.data();
        Word* __restrict out_values = to.values.data();
        std::size_t right = middle;
        for (; left < middle && right < end; ++size) {
            const Word *a = in_keys + left * words, *b = in_keys + right * words;
            bool take_left = !keys.less(b, a), take_right = !keys.less(a, b);
            keys.copy(out_keys + size * words, take_left ? a : b);
            values.add_some(out_values + size * limbs, in_values + left * limbs, take_left, in_values + right * limbs,
                            take_right);
            left += take_left, right += take_right;
        }
        std::size_t rest = left < middle ? left : right, count = left < middle ? middle - left : end - right;
        std::copy_n(in_keys + rest * words, count * words, out_keys + size * words);
        std::copy_n(in_values + rest * limbs, count * limbs, out_values + size * limbs);
        return size + count;
    }

    // Drops the dead states, and adds the rest to the output when the earlier pieces have taken their places.
    void append(Scratch& scratch, std::size_t piece) {
        const std::size_t words = keys_.words(), limbs = values_.limbs();
        const Table& from = scratch.front;
        std::size_t size = scratch.ends.empty() ? 0 : scratch.ends[0], kept = size;
        std::uint32_t* positions = scratch.positions.data();
        Limbs checks = context_.checks;
        if (!checks.empty()) kept = viable_keys(keys_, context_.loops, from.keys.data(), size, checks, positions);
        scratch.spent += (1.2 + (words == 1 ? 0.07 : 0.6) * double(checks.size())) * double(size);

        while (next_to_append_ != piece) {
            if (failed_) return;
            std::this_thread::yield();
        }
        std::size_t at = std::exchange(out_.size, out_.size + kept);
        ++next_to_append_;

        Word* __restrict keys = &out_.keys[at * words];
        Word* __restrict values = value_at(out_, at);
        if (kept == size) {
            std::copy_n(from.keys.data(), size * words, keys);
            std::copy_n(from.values.data(), size * limbs, values);
        } else {
            for (std::size_t i = 0; i < kept; ++i) {
                keys_.copy(keys + i * words, key_at(from, positions[i]));
                values_.copy(values + i * limbs, value_at(from, positions[i]));
            }
        }
        Word top_limbs = 0;
        for (std::size_t i = 1; i <= kept; ++i) top_limbs |= values[i * limbs - 1];
        scratch.top_limbs |= top_limbs;
    }

    K keys_;
    V values_;
    const std::vector<Stream>& streams_;
    StepContext& context_;
    Table& out_;
    std::size_t piece_size_;
    int dense_bits_;
    std::vector<Range> ranges_, piece_ranges_, halves_[2];
    std::vector<Pending> pending_;
    std::vector<Piece> pieces_;
    double done_ = 0;
    alignas(128) std::atomic<std::size_t> next_piece_{0};
    std::atomic<std::size_t> next_to_append_{0};
    std::atomic<bool> failed_{false};
};

}  // namespace xsat
