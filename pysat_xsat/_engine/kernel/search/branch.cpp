// "branch": depth first on the item with the fewest live options, all on bitsets. For small dense problems. The open
// rows determine the live options, so once the aggregates are settled they are the whole cache key.
#include "core/cache.hpp"
#include "search/aggregate_filter.hpp"
#include "search/walker.hpp"

namespace xsat {
namespace {

// A node that is being expanded. Nodes lie on one stack of words, and are named by where they start.
struct Frame {
    std::size_t node, children, end;
    int board;
    int next;  // the offset of the next living child, or -1
    bool cached;
    Work spent_before;
    Natural sum;
};

// What subtrees at one depth have cost, and whether the cache pays there. Where it does not, a sample of the keys
// keeps the figures current.
struct Yield {
    bool cache_pays() const { return lookups < 256 || hits * solved_work >= lookups * solved * tuning::lookup_work; }

    double lookups = 0, hits = 0, solved = 0;
    Work solved_work = 0;
};

Word options_left(const Word* node) { return node[BoardView::fewest] >> 32; }
bool is_solution(const Word* node) { return node[BoardView::fewest] == BoardLoops::none; }

class BranchWalker : public Walker {
public:
    BranchWalker(const Job& job, const Algebra& algebra)
        : algebra_(algebra),
          loops_(board_loops(job.instructions)),
          cache_(*job.budget),
          layout_(*job.problem),
          frames_(8 * whole().groups + 2),
          yields_(frames_.size()),
          is_refuted_(job.problem->is_refuted) {
        if (!layout_.other_aggregates.empty() || !layout_.nogoods.empty())
            aggregates_.emplace(*job.problem, layout_, frames_.size(), job.instructions);
        spent += 10.0 * double(job.problem->options_of.entries());
    }

    void start(const Cube& cube) override {
        enter(cube_ = cube);
        factor_ = 1;
        for (int option : cube) algebra_.multiply(factor_, algebra_.weights[option]);
        depth_ = -1;
        value = is_solution(&stack_[0]) ? factor_ : Natural(0);
        if (!is_solution(&stack_[0])) push(0, whole().node_words(), 0, false);
    }

    bool resume(Work allowance) override {
        for (Work limit = spent + allowance; depth_ >= 0;) {
            if (spent > limit) return false;
            Frame& frame = frames_[depth_];
            if (frame.next < 0) {
                pop();
                continue;
            }
            std::size_t child = frame.children + frame.next;
            frame.next = int(stack_[child + BoardView::next]);
            visit(frame, child);
        }
        return true;
    }

    // Children are visited from the last to the first.
    double progress() const override {
        double done = 0, size = 1;
        for (int depth = 0; depth < depth_; ++depth) {
            const Frame& frame = frames_[depth];
            double words = layout_.boards[frame.board].view.node_words(), all = double(frame.end - frame.children);
            done += size * (double(frame.end - frames_[depth + 1].node) - words) / all;
            size *= words / all;
        }
        return done;
    }

    Remainder remainder() override {
        Remainder left;
        Cube cube = cube_;
        Natural factor = factor_;
        double fraction = 1;
        for (int depth = 0; depth <= depth_; ++depth) {
            const Frame& frame = frames_[depth];
            if (depth) cube.push_back(int(stack_[frame.node + BoardView::option]));
            if (depth) algebra_.multiply(factor, algebra_.weights[cube.back()]);
            left.sum.add_product(factor, frame.sum);
            fraction /= double(std::max<Word>(1, options_left(&stack_[frame.node])));
            for (const Word* child : living_children(frame))
                left.cubes.emplace_back(cube, fraction).first.push_back(int(child[BoardView::option]));
        }
        return left;
    }

    Work probe(std::mt19937_64& random) override {
        Work total = 0;
        enter({});
        for (double paths = 1; !is_solution(&stack_[0]);) {
            int words = std::min(whole().words, alive(whole(), &stack_[0]) / 48 + 1);
            total += paths * expansion_work(options_left(&stack_[0]), words);
            auto children = expand_first();
            if (children.empty()) break;
            paths *= double(children.size());
            Work before = spent;
            descend_to(children[random() % children.size()]);
            total += paths * (spent - before);
        }
        return total;
    }

private:
    const BoardView& whole() const { return layout_.boards[0].view; }

    // Empty if the node is not worth caching.
    Limbs key(std::size_t node, int depth) {
        Limbs open(&stack_[node + BoardView::size], whole().open_words);
        if (!aggregates_) return open;
        key_.assign(open.begin(), open.end());
        return aggregates_->extend_key(depth, &stack_[node], key_) ? key_ : Limbs();
    }

    bool admit(int depth, Word* node) {
        if (!aggregates_->admit(depth, node, spent)) return false;
        if (aggregates_->has_killed) node[BoardView::fewest] = loops_.fewest(whole(), node);
        return options_left(node) > 0;
    }

    void descend_to(const Word* child) {
        std::copy_n(child, whole().node_words(), &stack_[0]);
        if (!aggregates_) return;
        if (!admit(1, &stack_[0])) stack_[BoardView::fewest] = 0;
        aggregates_->descend();
    }

    Work expansion_work(Word children, int words) const {
        return 35 + double(children) * (12 + words * (0.5 * whole().degree + 0.5 * whole().groups));
    }

    static int alive(const BoardView& board, const Word* node) {
        int count = 0;
        for (int word = 0; word < board.words; ++word)
            count += count_bits(node[BoardView::size + board.open_words + word]);
        return count;
    }

    // Leaves the node in which the cube's options are chosen at the bottom of the stack.
    void enter(const Cube& cube) {
        stack_.resize(std::max(stack_.size(), layout_.root.size()));
        std::ranges::copy(layout_.root, stack_.begin());
        stack_[BoardView::fewest] = loops_.fewest(whole(), &stack_[0]);
        if (is_refuted_ || (aggregates_ && !admit(0, &stack_[0]))) stack_[BoardView::fewest] = 0;
        for (int option : cube) choose(option);
        spent += 100;
    }

    void choose(int option) {
        if (option < 0 || std::size_t(option) >= layout_.bit.size() || layout_.bit[option] < 0)
            throw std::invalid_argument("a cube does not suit its method");
        const Word* open = &stack_[BoardView::size];
        const Word row = whole().items[std::size_t(option) * whole().degree];
        Word live = 0;
        for (int word = 0; word < whole().words; ++word)
            live += count_bits(whole().masks[word * whole().stride + row] & open[whole().open_words + word]);
        const bool is_possible = options_left(&stack_[0]) && has(open, int(row));
        stack_[BoardView::fewest] = is_possible ? live << 32 | row : 0;
        auto children = expand_first();
        auto chosen = std::ranges::find(children, option, [](auto child) { return int(child[BoardView::option]); });
        chosen == children.end() ? void(stack_[BoardView::fewest] = 0) : descend_to(*chosen);
    }

    std::vector<const Word*> expand_first() {
        Frame frame{0, std::size_t(whole().node_words()), 0, 0, 0, false, 0, 0};
        expand(frame);
        spent += 100;
        return living_children(frame);
    }

    // Those that have not been visited.
    std::vector<const Word*> living_children(const Frame& frame) const {
        std::vector<const Word*> children;
        for (int next = frame.next; next >= 0; next = int(children.back()[BoardView::next]))
            children.push_back(&stack_[frame.children + next]);
        return children;
    }

    void expand(Frame& frame) {
        const BoardView& board = layout_.boards[frame.board].view;
        Word count = options_left(&stack_[frame.node]);
        frame.end = frame.children + count * board.node_words();
        if (frame.end >= stack_.size()) stack_.resize(frame.end + 1);
        frame.next = !count ? -1 : loops_.expand(board, &stack_[frame.node], &stack_[frame.children]);
        spent += expansion_work(count, board.words);
        nodes += count, leaves += count;
    }

    void visit(Frame& parent, std::size_t child) {
        Word* node = &stack_[child];
        if (aggregates_ && !admit(depth_ + 1, node)) return;
        if (is_solution(node)) return algebra_.add_product(parent.sum, algebra_.weights[node[BoardView::option]], 1);
        bool cached = false;
        if (options_left(node) > 1) {
            Yield& yield = yields_[depth_ + 1];
            Limbs own = key(child, depth_ + 1);
            Word hash = hash_words(own);
            if ((cached = !own.empty() && ((hash >> 20) % 64 == 0 || yield.cache_pays()))) {
                spent += tuning::lookup_work, ++yield.lookups;
                if (auto known = cache_.find(own, hash)) {
                    ++yield.hits, ++cache_hits;
                    return algebra_.add_product(parent.sum, algebra_.weights[node[BoardView::option]], *known);
                }
            }
        }
        --leaves;
        push(child, parent.end, parent.board, cached);
    }

    void push(std::size_t node, std::size_t top, int board, bool cached) {
        assert(depth_ + 1 < int(frames_.size()) && node < top);
        Frame& frame = frames_[++depth_];
        frame.node = node, frame.children = top, frame.cached = cached, frame.spent_before = spent;
        frame.board = layout_.boards[board].view.words > 1 && options_left(&stack_[node]) > 1 &&
                              (!aggregates_ || aggregates_->is_settled(depth_))
                          ? narrowed(board, &stack_[node])
                          : board;
        frame.sum = 0;
        expand(frame);
    }

    // Moves the node to the next board if that saves a third of the words, and if subtrees at this depth are large
    // enough.
    int narrowed(int index, Word* node) {
        const BoardView& wide = layout_.boards[index].view;
        Work cost = 60 + 0.6 * wide.stride * wide.words;
        const Yield& yield = yields_[depth_];
        if (yield.solved_work < 2 * cost * yield.solved) return index;
        int count = alive(wide, node), words = (count + 63) / 64;
        if (3 * words > 2 * wide.words) return index;
        Board& narrow = layout_.boards[index + 1];
        Word* live = node + BoardView::size + wide.open_words;
        narrow.view.words = words;
        loops_.squeeze(wide, live, narrow.masks[0].words, narrow.options.data());
        set_first_bits(live, words, count);
        spent += cost;
        return index + 1;
    }

    void pop() {
        Frame& frame = frames_[depth_];
        if (frame.cached) {
            Limbs own = key(frame.node, depth_);
            cache_.store(own, hash_words(own), frame.sum);
            ++yields_[depth_].solved, yields_[depth_].solved_work += spent - frame.spent_before;
        }
        if (--depth_ < 0)
            algebra_.add_product(value, factor_, frame.sum);
        else if (!frame.sum.is_zero())
            algebra_.add_product(frames_[depth_].sum, algebra_.weights[stack_[frame.node + BoardView::option]],
                                 frame.sum);
    }

    const Algebra& algebra_;
    const BoardLoops& loops_;
    Cache cache_;
    Layout layout_;
    std::vector<Frame> frames_;
    std::vector<Yield> yields_;
    bool is_refuted_;
    std::optional<AggregateFilter> aggregates_;
    std::vector<Word> stack_, key_;
    int depth_ = -1;
    Cube cube_;
    Natural factor_;  // the weight of its options
};

const bool is_registered = register_walker<BranchWalker>("branch");

}  // namespace
}  // namespace xsat
