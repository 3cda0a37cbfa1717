// The points of _engine/fourier/points.py, and their orbits under swaps within a class and, if pinned, common shifts.
#pragma once

#include <algorithm>
#include <cassert>
#include <vector>

namespace xsat::fourier {

using Point = std::vector<int>;

class Points {
public:
    Points(int order, const std::vector<int>& classes, bool is_pinned) : order_(order), is_pinned_(is_pinned) {
        for (int size : classes) {
            const int begin = int(begins_.size());
            begins_.resize(begin + size, begin), ends_.resize(begin + size, begin + size);
        }
    }

    int order() const { return order_; }
    int dimension() const { return int(begins_.size()); }

    // After the last one, it stays there.
    void advance(Point& point) const {
        int at = dimension() - 1;
        while (at >= is_pinned_ && point[at] == order_ - 1) --at;
        if (at < is_pinned_) return;
        std::fill(point.begin() + at, point.begin() + ends_[at], point[at] + 1);
        std::fill(point.begin() + ends_[at], point.end(), 0);
    }

    // Whether it is the first point of its orbit. The product of `divisors` is then the number of maps that fix it.
    bool leads_orbit(const Point& point, std::vector<int>& divisors) const {
        assert(int(point.size()) == dimension() && !(is_pinned_ && point[0]));
        int shifts = 1;
        for (int at = 1; is_pinned_ && at < ends_[0]; ++at) {
            const int sign = point[at] == point[at - 1] ? 1 : compared_to_shift(point, point[at]);
            if (sign < 0) return false;
            shifts += sign == 0;
        }
        if (shifts > 1) divisors.push_back(shifts);
        for (int at = 1, run = 1; at < dimension(); ++at)
            if (run = at > begins_[at] && point[at] == point[at - 1] ? run + 1 : 1; run > 1) divisors.push_back(run);
        return true;
    }

private:
    // Negative if the point comes earlier once this is taken from each coordinate, which rotates each class.
    int compared_to_shift(const Point& point, int shift) const {
        for (int at = 0, from = 0; at < dimension(); ++at, ++from) {
            if (at == begins_[at])
                for (from = at; from < ends_[at] && point[from] < shift;) ++from;
            if (from == ends_[at]) from = begins_[at];
            const int shifted = point[from] - shift + (point[from] < shift ? order_ : 0);
            if (shifted != point[at]) return shifted - point[at];
        }
        return 0;
    }

    int order_;
    bool is_pinned_;
    std::vector<int> begins_, ends_;  // of each coordinate's class
};

}  // namespace xsat::fourier
