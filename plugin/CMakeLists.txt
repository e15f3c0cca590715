# Compiles whole folders of mjreach/ as one unit.
function(add_unit target unit)
  list(TRANSFORM ARGN PREPEND mjreach/)
  list(TRANSFORM ARGN APPEND /*.cc)
  file(GLOB sources CONFIGURE_DEPENDS ${ARGN})
  mjreach_sources(${target} ${unit} ${sources})
endfunction()

# mjreach_core has all that a step runs through. Tests and the command link it for its internals.
add_library(mjreach_core STATIC)
add_unit(mjreach_core laws math control supervisor)
# The solver's public classes go into the plugin library alone, or a program that links both would
# have them twice.
set(public_solver mjreach/ilqr/problem.cc mjreach/ilqr/solver.cc)
file(GLOB sources CONFIGURE_DEPENDS RELATIVE "${CMAKE_CURRENT_SOURCE_DIR}" mjreach/ilqr/*.cc)
list(REMOVE_ITEM sources ${public_solver})
mjreach_sources(mjreach_core solver ${sources})
add_unit(mjreach_core engine arm ocp config tasks pipeline)
add_unit(mjreach_core search collision planning)
if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU")
  # Calling memmove costs more than copying an arm's few numbers, and packing three-vectors into
  # registers costs more than it saves.
  target_compile_options(mjreach_core PRIVATE -fno-tree-loop-distribute-patterns -fpeel-loops -fno-tree-slp-vectorize)
  # By default GCC copies packs of four numbers in halves, which stalls the load that follows.
  include(CheckCXXCompilerFlag)
  check_cxx_compiler_flag(-mmove-max=256 MJREACH_HAS_WIDE_MOVES)
  if(MJREACH_HAS_WIDE_MOVES AND MJREACH_AVX)
    target_compile_options(mjreach_core PRIVATE -mmove-max=256 -mstore-max=256)
  endif()
  if(MJREACH_FMA AND MJREACH_AVX AND CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
    # This only contracts in functions that are compiled for FMA: see mjreach/math/fused.h.
    target_compile_definitions(mjreach_core PRIVATE MJREACH_FMA)
    target_compile_options(mjreach_core PRIVATE -ffp-contract=fast)
  endif()
endif()
target_include_directories(mjreach_core PUBLIC "${CMAKE_CURRENT_SOURCE_DIR}")
target_link_libraries(mjreach_core PUBLIC mujoco::mujoco Eigen3::Eigen Threads::Threads)

# The plugin library. It links MuJoCo and the C++ runtime, and nothing else.
add_library(mjreach SHARED)
add_unit(mjreach host host scene)
mjreach_sources(mjreach host ${public_solver})
add_library(mjreach::mjreach ALIAS mjreach)
target_include_directories(mjreach PUBLIC
  "$<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}>" "$<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>")
target_compile_features(mjreach PUBLIC cxx_std_20)
if(NOT APPLE)
  # A program must load MuJoCo itself, even one that only uses the solver. See SKIP_BUILD_RPATH below.
  target_link_options(mjreach INTERFACE "LINKER:--no-as-needed")
endif()
target_link_libraries(mjreach PUBLIC mujoco::mujoco Eigen3::Eigen PRIVATE "$<BUILD_INTERFACE:mjreach_core>" ${CMAKE_DL_LIBS}
  "$<BUILD_INTERFACE:Iconv::Iconv>")
file(RELATIVE_PATH data_from_library "/${CMAKE_INSTALL_LIBDIR}" "/${CMAKE_INSTALL_DATADIR}/mjreach")
target_compile_definitions(mjreach PRIVATE
  MJREACH_MUJOCO_VERSION="${MJREACH_MUJOCO_VERSION}" MJREACH_DATA_FROM_LIBRARY="${data_from_library}")
# With no search path of its own, the library can only use the MuJoCo that its host has loaded.
set_target_properties(mjreach PROPERTIES SKIP_BUILD_RPATH ON)

# Plots need no window, so the workbook's checkers link only those. They are drawn once.
add_library(mjreach_plot STATIC)
mjreach_sources(mjreach_plot plot mjreach/show/plot.cc mjreach/show/svg.cc)
target_include_directories(mjreach_plot PUBLIC "${CMAKE_CURRENT_SOURCE_DIR}")
target_link_libraries(mjreach_plot PUBLIC fmt::fmt)
target_compile_options(mjreach_plot PRIVATE -O0)

add_library(mjreach_show STATIC)
mjreach_sources(mjreach_show show
  mjreach/show/controls.cc mjreach/show/glfw.cc mjreach/show/live_plot.cc mjreach/show/window.cc)
target_link_libraries(mjreach_show PUBLIC mjreach_plot mujoco::mujoco PRIVATE glfw_headers ${CMAKE_DL_LIBS})

add_executable(mjreach_cli)
file(GLOB sources CONFIGURE_DEPENDS cli/*.cc)
mjreach_sources(mjreach_cli commands ${sources})
target_link_libraries(mjreach_cli PRIVATE mjreach mjreach_core mjreach_show cli11_headers json_headers)
file(RELATIVE_PATH command_from_data "/${CMAKE_INSTALL_DATADIR}/mjreach" "/${CMAKE_INSTALL_BINDIR}/mjreach")
target_compile_definitions(mjreach_cli PRIVATE MJREACH_VERSION="${PROJECT_VERSION}"
  MJREACH_COMMAND_FROM_DATA="${command_from_data}" MJREACH_BUILD_PYTHON="$<$<NOT:$<BOOL:${SKBUILD}>>:${Python_EXECUTABLE}>")
set_target_properties(mjreach_cli PROPERTIES
  OUTPUT_NAME mjreach RUNTIME_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}/bin")
# The command spends its time in MuJoCo and in the plugin, and its parsers are slow to optimise.
target_compile_options(mjreach_cli PRIVATE -O0)

add_subdirectory(python)
