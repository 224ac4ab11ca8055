// SPDX-License-Identifier: MIT

#ifndef BMLRP_SPATIAL_INDEX_H
#define BMLRP_SPATIAL_INDEX_H

#include "ns3/mobility-model.h"

#include <deque>
#include <optional>
#include <set>
#include <typeinfo>
#include <unordered_map>
#include <vector>

namespace ns3::bmlrp
{

/// Whether an object is of one of these classes. A subclass may behave otherwise, so it is not.
template <typename... Classes, typename Base>
bool
IsExactly(const Base& object)
{
    return ((typeid(object) == typeid(Classes)) || ...);
}

/**
 * Finds the moving things near a point, in a time that does not depend on how many are elsewhere.
 *
 * Each is filed in a square of a grid, and again when it changes course or may have drifted by a
 * set distance. A thing whose mobility model may change course unannounced is near every point.
 * The index schedules no event.
 */
class SpatialIndex
{
  public:
    SpatialIndex() = default;
    SpatialIndex(const SpatialIndex&) = delete;
    SpatialIndex& operator=(const SpatialIndex&) = delete;
    ~SpatialIndex();

    /// Adds a thing, whose index is the number added before it.
    void Add(Ptr<MobilityModel> model);

    /// @return Ascending indices, which include all things now within a radius of a point.
    std::vector<uint32_t> Near(const Vector& point, double radius);

    /// @return A height that no filed thing exceeds; none once one climbed, sank or was below 0.
    std::optional<double> GetCeiling();

  private:
    /// What is known of a thing.
    struct Entry
    {
        SpatialIndex* owner;           ///< The index that it is in.
        uint32_t index;                ///< Its own.
        Ptr<MobilityModel> model;      ///< Its movement.
        Vector position{};             ///< Where it was filed.
        std::vector<uint32_t>* list{}; ///< The square, or m_unfiled, that holds it.
        double due{0};                 ///< When to file it again, in seconds.

        /// Makes it due.
        void OnCourseChange(Ptr<const MobilityModel>);
    };

    /// Sets when a thing is to be filed again.
    void SetDue(Entry& entry, double seconds);
    /// Files again all that are due.
    void Update();
    /// Files a thing where it is now.
    void File(Entry& entry, double now);
    /// @return The column or row of the grid that holds a coordinate.
    int64_t Line(double coordinate) const;

    std::deque<Entry> m_entries;                                   ///< By index.
    std::unordered_map<uint64_t, std::vector<uint32_t>> m_squares; ///< The grid.
    std::vector<uint32_t> m_unfiled;                               ///< Those near every point.
    std::set<std::pair<double, uint32_t>> m_due;                   ///< Entries by Entry::due.
    double m_side{1};                   ///< Of a square: the largest radius so far.
    std::optional<double> m_ceiling{0}; ///< See GetCeiling.
};

} // namespace ns3::bmlrp

#endif // BMLRP_SPATIAL_INDEX_H
