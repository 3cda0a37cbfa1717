// "branch": depth first on the item with the fewest live options, all on bitsets. For small dense covers with exact
// items only. Live options determine nothing that the open items do not, so those are the whole cache key.
#include <bit>

#include "cache.hpp"
#include "depth_first.hpp"

namespace xsat {
namespace {

// The options of each item as bits. Deeper boards hold only the options still alive, so they have fewer words.
struct Board {
    int words = 0;
    std::vector<Word> masks;  // word w of item i is at w * stride + i
    std::vector<int> options;
};

struct Frame {
    int board, item;
    int word;      // of the options that are being tried
    Word untried;  // in that word
    int option;    // the one on trial
    int branches, tried;
    bool cached;
    Work spent_before;
    Natural sum;
};

// Whether the cache pays at one depth. Where it does not, a sample of the keys keeps the figures current.
struct CacheYield {
    bool pays() const { return hits * solved_work >= lookups * solved * lookup_work; }

    static constexpr Work lookup_work = 60;
    double lookups = 0, hits = 0, solved = 0;
    Work solved_work = 0;
};

class BranchWalker : public Walker {
public:
    BranchWalker(const Cover& cover, const Algebra& algebra, const Simd& simd, std::size_t cache_bytes)
        : algebra_(algebra), simd_(simd), cache_(cache_bytes) {
        lay_out(cover);
        int depth = 8 * groups_ + 2;
        frames_.resize(depth), yields_.resize(depth);
        live_.resize(std::size_t(depth) * boards_[0].words);
        open_.resize(std::size_t(depth) * open_words_);
    }

    void start(const Options& prefix) override {
        Word fewest = enter(prefix);
        factor_ = 1;
        for (int option : prefix) algebra_.multiply(factor_, algebra_.weights[option]);
        depth_ = -1;
        value = fewest == Simd::none ? factor_ : Natural(0);
        if (fewest != Simd::none && fewest >> 32) push(0, fewest, false);
    }

    bool resume(Work allowance) override {
        for (Work limit = spent + allowance; depth_ >= 0;) {
            if (spent > limit) return false;
            Frame& frame = frames_[depth_];
            if (frame.tried == frame.branches) {
                pop();
                continue;
            }
            const Board& board = boards_[frame.board];
            while (!frame.untried) ++frame.word, frame.untried = candidates(board, depth_, frame.item, frame.word);
            frame.option = board.options[64 * frame.word + std::countr_zero(frame.untried)];
            frame.untried &= frame.untried - 1;
            ++frame.tried, ++nodes;
            choose(board, frame.option, depth_, depth_ + 1);
            visit(frame, fewest_at(board, depth_ + 1));
        }
        return true;
    }

    double share() const override {
        double done = 0, size = 1;
        for (int depth = 0; depth <= depth_; ++depth) {
            size /= frames_[depth].branches;
            done += size * (frames_[depth].tried - (depth < depth_));
        }
        return done;
    }

    std::optional<Options> branches(const Options& prefix) override {
        Word fewest = enter(prefix);
        if (fewest == Simd::none) return std::nullopt;
        return live_options(int(std::uint32_t(fewest)));
    }

    Work probe(std::mt19937_64& random) override {
        Work total = 0;
        double paths = 1;
        for (Word fewest = enter({}); fewest != Simd::none && fewest >> 32; fewest = fewest_at(boards_[0], 0)) {
            int alive = 0;
            for (int word = 0; word < boards_[0].words; ++word) alive += std::popcount(live(0)[word]);
            Options options = live_options(int(std::uint32_t(fewest)));
            paths *= double(options.size());
            total += paths * node_work(std::min(boards_[0].words, alive / 48 + 1));
            choose(boards_[0], options[random() % options.size()], 0, 0);
            spent += 50;
        }
        return total;
    }

private:
    // An item with a silent singleton need not be covered, as long as each of its options has an item that must be.
    // Such items get no count and are never branched on.
    static std::vector<char> optional_items(const Cover& cover, std::vector<char>& implicit) {
        std::vector<char> optional(cover.items());
        std::vector<int> needed(cover.options());
        for (int option = 0; option < cover.options(); ++option) needed[option] = int(cover.items_of[option].size());
        for (int item = 0; item < cover.items(); ++item) {
            auto options = cover.options_of[item];
            auto is_slack = [&](int option) { return cover.items_of[option].size() == 1 && cover.silent[option]; };
            auto slack = std::ranges::find_if(options, is_slack);
            if (slack == options.end()) continue;
            if (!std::ranges::all_of(options, [&](int option) { return option == *slack || needed[option] > 1; })) continue;
            optional[item] = implicit[*slack] = true;
            for (int option : options) --needed[option];
        }
        return optional;
    }

    void lay_out(const Cover& cover) {
        std::vector<char> placed(cover.options());
        std::vector<char> optional = optional_items(cover, placed);
        std::vector<int> place(cover.items());
        for (int item = 0; item < cover.items(); ++item)
            if (!optional[item]) place[item] = stride_++;
        int needed = stride_;
        groups_ = (needed + 7) / 8, stride_ = 8 * groups_;
        for (int item = 0; item < cover.items(); ++item)
            if (optional[item]) place[item] = stride_++;
        stride_ = (stride_ + 7) / 8 * 8, open_words_ = stride_ / 64 + 1;
        all_open_.resize(open_words_);
        for (int item : place) all_open_[item / 64] |= Word(1) << item % 64;

        for (int option = 0; option < cover.options(); ++option) {
            for (int item : cover.items_of[option]) items_of_.add(place[item]);
            items_of_.end_list();
        }
        covers_.resize(std::size_t(cover.options()) * open_words_);
        Board& board = boards_.emplace_back();
        for (int item = 0; item < cover.items(); ++item)
            for (int option : cover.options_of[item])
                if (!std::exchange(placed[option], true)) board.options.push_back(option);
        board.words = int(board.options.size()) / 64 + 1;
        board.masks.resize(std::size_t(board.words) * stride_);
        for (std::size_t bit = 0; bit < board.options.size(); ++bit) {
            for (int item : items_of_[board.options[bit]]) {
                board.masks[bit / 64 * stride_ + item] |= Word(1) << bit % 64;
                covers_[std::size_t(board.options[bit]) * open_words_ + item / 64] |= Word(1) << item % 64;
            }
        }
        live_words_ = board.words;
        for (int words = board.words; words > 1;) {
            words /= 2;
            boards_.push_back({0, std::vector<Word>(std::size_t(words) * stride_), std::vector<int>(64 * words)});
        }
    }

    Word* live(int depth) { return &live_[std::size_t(depth) * live_words_]; }
    Word* open(int depth) { return &open_[std::size_t(depth) * open_words_]; }
    Limbs key(int depth) { return {open(depth), std::size_t(open_words_)}; }
    Work node_work(int words) const { return 14 + words * (2 + 0.3 * groups_); }

    Word candidates(const Board& board, int depth, int item, int word) {
        return live(depth)[word] & board.masks[word * stride_ + item];
    }

    static void fill_bits(Word* words, int size, int bits) {
        for (int word = 0; word < size; ++word, bits -= 64) words[word] = bits >= 64 ? ~Word(0) : (Word(1) << bits) - 1;
    }

    Word enter(const Options& prefix) {
        fill_bits(live(0), live_words_, int(boards_[0].options.size()));
        std::ranges::copy(all_open_, open(0));
        for (int option : prefix) choose(boards_[0], option, 0, 0);
        spent += double(prefix.size()) * node_work(live_words_);
        return fewest_at(boards_[0], 0);
    }

    Options live_options(int item) {
        Options options;
        for (int word = 0; word < live_words_; ++word)
            for (Word bits = candidates(boards_[0], 0, item, word); bits; bits &= bits - 1)
                options.push_back(boards_[0].options[64 * word + std::countr_zero(bits)]);
        return options;
    }

    void choose(const Board& board, int option, int from, int to) {
        auto items = items_of_[option];
        const Word* masks = board.masks.data();
        for (int word = 0, words = board.words; word < words; ++word, masks += stride_) {
            Word rivals = 0;
            for (int item : items) rivals |= masks[item];
            live(to)[word] = live(from)[word] & ~rivals;
        }
        const Word* covered = &covers_[std::size_t(option) * open_words_];
        for (int word = 0; word < open_words_; ++word) open(to)[word] = open(from)[word] & ~covered[word];
    }

    Word fewest_at(const Board& board, int depth) {
        spent += node_work(board.words);
        return simd_.fewest(board.masks.data(), stride_, live(depth), board.words, open(depth), groups_);
    }

    // Deals with the child that `parent.option` leads to.
    void visit(Frame& parent, Word fewest) {
        if (fewest == Simd::none || !(fewest >> 32)) {
            ++leaves;
            if (fewest == Simd::none) algebra_.add_product(parent.sum, algebra_.weights[parent.option], 1);
            return;
        }
        bool cached = false;
        if (fewest >> 32 > 1) {
            CacheYield& yield = yields_[depth_ + 1];
            Word hash = hash_words(key(depth_ + 1));
            cached = (hash >> 20) % 64 == 0 || yield.lookups < 256 || yield.pays();
            if (cached) {
                spent += CacheYield::lookup_work, ++yield.lookups;
                if (auto known = cache_.find(key(depth_ + 1), hash)) {
                    ++yield.hits, ++cache_hits, ++leaves;
                    return algebra_.add_product(parent.sum, algebra_.weights[parent.option], *known);
                }
            }
        }
        push(parent.board, fewest, cached);
    }

    void push(int board, Word fewest, bool cached) {
        Frame& frame = frames_[++depth_];
        frame.item = int(std::uint32_t(fewest)), frame.branches = int(fewest >> 32), frame.tried = 0;
        frame.board = frame.branches > 1 && boards_[board].words > 1 ? narrowed(board) : board;
        frame.word = 0, frame.untried = candidates(boards_[frame.board], depth_, frame.item, 0);
        frame.cached = cached, frame.spent_before = spent;
        frame.sum = 0;
    }

    // Moves to the next board if that at least halves the words.
    int narrowed(int index) {
        const Board& wide = boards_[index];
        Word* alive = live(depth_);
        int count = 0;
        for (int word = 0; word < wide.words; ++word) count += std::popcount(alive[word]);
        int words = (count + 63) / 64;
        if (2 * words > wide.words || wide.words < 4) return index;
        Board& narrow = boards_[index + 1];
        narrow.words = words;
        simd_.squeeze(wide.masks.data(), stride_, alive, wide.words, narrow.masks.data());
        for (int word = 0, at = 0; word < wide.words; ++word)
            for (Word bits = alive[word]; bits; bits &= bits - 1)
                narrow.options[at++] = wide.options[64 * word + std::countr_zero(bits)];
        fill_bits(alive, words, count);
        spent += 0.4 * stride_ * wide.words;
        return index + 1;
    }

    void pop() {
        Frame& frame = frames_[depth_];
        if (frame.cached) {
            cache_.store(key(depth_), hash_words(key(depth_)), frame.sum);
            ++yields_[depth_].solved, yields_[depth_].solved_work += spent - frame.spent_before;
        }
        if (--depth_ < 0)
            algebra_.add_product(value, factor_, frame.sum);
        else if (!frame.sum.is_zero())
            algebra_.add_product(frames_[depth_].sum, algebra_.weights[frames_[depth_].option], frame.sum);
    }

    const Algebra& algebra_;
    const Simd& simd_;
    Cache cache_;
    int stride_ = 0;  // the items that must be covered, padded to whole groups of eight, then the optional ones
    int groups_ = 0, open_words_ = 0, live_words_ = 0, depth_ = -1;
    Lists items_of_;
    std::vector<Board> boards_;
    std::vector<Word> covers_, all_open_;  // items as bits: those of each option, and all
    std::vector<Word> live_, open_;        // for each depth
    std::vector<Frame> frames_;
    std::vector<CacheYield> yields_;
    Natural factor_;
};

}  // namespace

WalkerMaker branch_walkers() {
    return [](const Cover& cover, const Algebra& algebra, const Simd& simd, std::size_t cache_bytes) {
        return std::make_unique<BranchWalker>(cover, algebra, simd, cache_bytes);
    };
}

}  // namespace xsat
