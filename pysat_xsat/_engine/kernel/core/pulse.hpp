// The kernel's sign of life: now and then it lets the caller report progress, or stop it by throwing.
#pragma once

#include <chrono>
#include <cmath>
#include <functional>

#include "core/tuning.hpp"

namespace xsat {

// Effort is counted, not timed, so that the same input always takes the same path. One unit is about a nanosecond.
using Work = double;

// Only the calling thread may beat.
class Pulse {
public:
    explicit Pulse(std::function<void()> listener) : listener_(std::move(listener)) {}

    void beat(Work done) {
        if ((unheard_ += done) < 2e5) return;
        unheard_ = 0;
        if (Clock::now() - last_ < std::chrono::milliseconds(20)) return;
        listener_();
        last_ = Clock::now();
    }

private:
    using Clock = std::chrono::steady_clock;
    std::function<void()> listener_;
    Clock::time_point last_ = Clock::now();
    Work unheard_ = 0;
};

}  // namespace xsat
