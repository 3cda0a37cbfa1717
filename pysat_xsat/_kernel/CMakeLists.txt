cmake_minimum_required(VERSION 3.18)
project(pysat_xsat LANGUAGES CXX)

option(XSAT_STRICT "Treat warnings as errors" OFF)
option(XSAT_SANITIZE "Build with the address and undefined-behaviour sanitizers" OFF)

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)

find_package(Python 3.10 REQUIRED COMPONENTS Interpreter Development.Module)
find_package(Threads REQUIRED)
find_package(nanobind CONFIG REQUIRED)

nanobind_add_module(_native NOMINSIZE NB_SUPPRESS_WARNINGS
    annealing.cpp board.cpp board_loops.cpp branch.cpp circuit.cpp cover.cpp depth_first.cpp key_loops.cpp
    module.cpp pieces.cpp plan.cpp pocket.cpp pruning.cpp reduce_search.cpp reducer.cpp search.cpp sweep_order.cpp
    tables.cpp tree_order.cpp width_model.cpp)
target_link_libraries(_native PRIVATE Threads::Threads)
target_compile_options(_native PRIVATE -Wall -Wextra -Wpedantic -Wshadow)

# These loops are too short to gain from the compiler's own vectorising, which only adds set-up to each.
set_source_files_properties(board_loops.cpp branch.cpp reducer.cpp PROPERTIES COMPILE_OPTIONS "-O2;-fno-tree-vectorize")

if(XSAT_STRICT)
    target_compile_options(_native PRIVATE -Werror)
endif()
if(XSAT_SANITIZE)
    target_compile_options(_native PRIVATE -O1 -g1 -fsanitize=address,undefined -fno-sanitize-recover=all)
    target_compile_definitions(_native PRIVATE _GLIBCXX_ASSERTIONS)
    target_link_options(_native PRIVATE -fsanitize=address,undefined)
endif()

install(TARGETS _native LIBRARY DESTINATION pysat_xsat)
