// The effort of a preprocessing, which its stages share.
#pragma once

#include "learning/propagator.hpp"

namespace xsat {

class Meter {
public:
    Meter(Pulse& pulse, Work effort) : pulse_(pulse), effort_(effort), limit_(effort) {}

    // The next stage may take so much of what is left.
    void allow(double fraction) { limit_ = spent + fraction * (effort_ - spent); }

    // So much is left again.
    void renew(Work effort) { effort_ = spent + effort; }

    void spend(double steps) { spent += step_work * steps, pulse_.beat(step_work * steps); }
    double steps_left() const { return (limit_ - spent) / step_work; }

    // Ask only where there is more to do.
    bool is_out() { return spent >= limit_ && (was_cut_short = true); }

    Work spent = 0;
    bool was_cut_short = false;  // so more effort may find more

private:
    Pulse& pulse_;
    Work effort_, limit_;
};

}  // namespace xsat
