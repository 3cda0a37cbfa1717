cmake_minimum_required(VERSION 3.18)
project(pysat_xsat LANGUAGES CXX)

option(XSAT_STRICT "Treat warnings as errors" OFF)
set(XSAT_SANITIZE "" CACHE STRING "Check the assertions, under these sanitizers: address,undefined or thread")

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)

find_package(Python 3.10 REQUIRED COMPONENTS Interpreter Development.Module OPTIONAL_COMPONENTS Development.SABIModule)
find_package(Threads REQUIRED)
find_package(nanobind CONFIG REQUIRED)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} *.cpp *.hpp)
nanobind_add_module(_native STABLE_ABI NOMINSIZE NB_SUPPRESS_WARNINGS ${sources})
target_include_directories(_native PRIVATE .)
# Reading these again for each file would be a fifth of the build.
target_precompile_headers(_native PRIVATE <algorithm> <atomic> <chrono> <cmath> <functional> <map> <memory> <optional>
    <random> <span> <thread> <vector>)
set_source_files_properties(module.cpp circuit/binding.cpp diagrams/binding.cpp estimation/binding.cpp formula/binding.cpp
    fourier/binding.cpp PROPERTIES SKIP_PRECOMPILE_HEADERS ON) # Python.h goes first
target_link_libraries(_native PRIVATE Threads::Threads)
if(MSVC)
    target_compile_options(_native PRIVATE /utf-8 /bigobj /permissive-)
else()
    target_compile_options(_native PRIVATE -Wall -Wextra -Wpedantic -Wshadow $<$<BOOL:${XSAT_STRICT}>:-Werror>)
endif()

# _runtime/loading.py takes the same digest, to notice a kernel that was built from other sources.
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${sources})
foreach(source ${sources})
    file(SHA256 ${CMAKE_CURRENT_SOURCE_DIR}/${source} digest)
    string(APPEND digests ${digest})
endforeach()
string(SHA256 digest ${digests})
set_source_files_properties(module.cpp PROPERTIES COMPILE_DEFINITIONS XSAT_SOURCES="${digest}")

if(XSAT_SANITIZE)
    target_compile_options(_native PRIVATE -Og -g1 -UNDEBUG -fsanitize=${XSAT_SANITIZE} -fno-sanitize-recover=all)
    target_compile_definitions(_native PRIVATE _GLIBCXX_ASSERTIONS)
    target_link_options(_native PRIVATE -fsanitize=${XSAT_SANITIZE})
elseif(NOT MSVC)
    # These loops are too short to gain from the compiler's own vectorising, which only adds set-up to each.
    set_source_files_properties(search/board_loops.cpp search/rewrite.cpp
        PROPERTIES COMPILE_OPTIONS "-O2;-fno-tree-vectorize" SKIP_PRECOMPILE_HEADERS ON)
endif()

install(TARGETS _native LIBRARY DESTINATION pysat_xsat)
