// SPDX-License-Identifier: MIT

#include "output.h"

#include "bmlrp-lab/src/lib.rs.h"

#include <cerrno>
#include <cstring>
#include <exception>
#include <filesystem>
#include <fstream>
#include <iostream>
#include <map>
#include <stdexcept>
#include <unistd.h>

namespace ns3::bmlrp::meter
{
namespace
{

namespace fs = std::filesystem;

/// The names or the values of a row, as a line of CSV.
std::string
Line(const Row& row, std::string Row::value_type::* part)
{
    std::vector<std::string> fields;
    for (const auto& column : row)
    {
        fields.push_back(column.*part);
    }
    const rust::Vec<uint8_t> line = lab::csv_line(fields);
    return {line.begin(), line.end()};
}

/// Whether `path` is a pipe, a device or the like, which is written to and never replaced.
bool
IsStream(const std::string& path)
{
    std::error_code ignored;
    return fs::is_other(path, ignored);
}

/// Where the content of `path` is prepared.
std::string
Draft(const std::string& path)
{
    return path + "." + std::to_string(getpid()) + ".tmp";
}

void
Write(const std::string& path, const std::string& text, const std::string& name)
{
    std::ofstream file(path);
    file << text;
    file.close();
    if (!file)
    {
        throw std::runtime_error("cannot write " + name + ": " + std::strerror(errno));
    }
}

void
Save(const std::string& path, const std::string& text)
{
    if (path.empty())
    {
        if (!(std::cout << text << std::flush))
        {
            throw std::runtime_error("cannot write to the standard output");
        }
        return;
    }
    try
    {
        if (IsStream(path))
        {
            Write(path, text, path);
            return;
        }
        const std::string target = fs::weakly_canonical(path);
        Write(Draft(target), text, path);
        fs::rename(Draft(target), target);
    }
    catch (const std::runtime_error&)
    {
        std::cerr << text; // The run may have taken hours.
        throw;
    }
}

} // namespace

std::string
HeaderLine(const Row& row)
{
    return Line(row, &Row::value_type::first);
}

std::string
ValueLine(const Row& row)
{
    return Line(row, &Row::value_type::second);
}

void
CheckPrefix(const std::string& flag, const std::string& prefix)
{
    Write(Draft(prefix), "", flag + "=" + prefix);
    fs::remove(Draft(prefix));
}

void
CheckFiles(const std::vector<std::pair<std::string, std::string>>& files)
{
    std::map<fs::path, std::string> taken;
    for (const auto& [flag, path] : files)
    {
        if (std::error_code ignored; fs::is_directory(path, ignored))
        {
            throw std::runtime_error(flag + "=" + path + " is a folder; name a file");
        }
        if (!path.empty() && !IsStream(path))
        {
            CheckPrefix(flag, path);
            const auto [other, added] =
                taken.emplace(fs::weakly_canonical(fs::absolute(path)), flag);
            if (!added)
            {
                throw std::runtime_error(other->second + " and " + flag + " name the same file");
            }
        }
    }
}

void
SaveAll(const std::vector<std::pair<std::string, std::string>>& files)
{
    std::exception_ptr failure;
    for (const auto& [path, text] : files)
    {
        try
        {
            Save(path, text);
        }
        catch (const std::runtime_error&)
        {
            failure = std::current_exception();
        }
    }
    if (failure)
    {
        std::rethrow_exception(failure);
    }
}

} // namespace ns3::bmlrp::meter
