// SPDX-License-Identifier: MIT

#ifndef BMLRP_COMPARE_NS3_MOBILITY_H
#define BMLRP_COMPARE_NS3_MOBILITY_H

#include "../settings/options.h"

namespace compare
{

/// Which flags apply to the MobilityModel that --mobility names.
struct ModelTraits
{
    bool flies = false;    ///< Its bounds are a box.
    bool hasSpeed = false; ///< It has an attribute for that.
    bool ownSpeed = false; ///< The command line sets that.
    bool hasPause = false;
    bool ownPause = false;
};

/// Throws a runtime_error unless --mobility is the TypeId of a model.
ModelTraits TraitsOf(const Options& options);

/// Whether a model's attribute of this short name follows from the area.
bool IsOfTheArea(const std::string& attribute);

/**
 * Runs that model for each node, in a simulation of its own, and notes where the nodes go.
 *
 * So the world is known before the run, as with any other model, and is the same for all protocols.
 */
Movement RecordModel(const Options& options);

} // namespace compare

#endif
