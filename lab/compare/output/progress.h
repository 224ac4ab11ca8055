// SPDX-License-Identifier: MIT

#ifndef BMLRP_COMPARE_PROGRESS_H
#define BMLRP_COMPARE_PROGRESS_H

#include "../settings/options.h"

#include <iostream>
#include <unistd.h>

namespace compare
{

/// If progress is wanted, shows how far a phase is: in place on a terminal, else a line a tenth.
inline void
ShowProgress(const Options& o, const char* phase, double before, double now, double total)
{
    const bool terminal = isatty(STDERR_FILENO) != 0;
    const auto step = [&](double done) {
        return static_cast<int>(done / total * (terminal ? 100 : 10));
    };
    if (o.progress && step(now) != step(before))
    {
        std::cerr << o.protocol << ' ' << o.scenario << ' ' << phase << ' '
                  << static_cast<int>(now / total * 100) << '%'
                  << (terminal && now < total ? '\r' : '\n');
    }
}

} // namespace compare

#endif
