if(MJREACH_HEADER_ONLY)
  find_path(MJREACH_BOOST_FOLDER boost/test/included/unit_test.hpp)
else()
  find_package(Boost CONFIG QUIET COMPONENTS unit_test_framework)
endif()
if(NOT Boost_FOUND AND NOT MJREACH_BOOST_FOLDER)
  message(WARNING "Boost.Test was not found, so the tests are left out. Install libboost-test-dev, or use ./run test.")
  return()
endif()

# Tests spend their time in MuJoCo and in the plugin, so they are compiled for a short build.
add_compile_options(-Og -Wno-missing-field-initializers -Wno-uninitialized)

add_library(test_support STATIC)
mjreach_sources(test_support support support/arms.cc support/sim.cc)
target_include_directories(test_support PUBLIC "${PROJECT_SOURCE_DIR}")
target_link_libraries(test_support PUBLIC mjreach mjreach_core fmt::fmt)

add_library(test_main OBJECT support/main.cc)
target_link_libraries(test_main PUBLIC test_support)
if(MJREACH_HEADER_ONLY)
  target_include_directories(test_main SYSTEM PUBLIC "${MJREACH_BOOST_FOLDER}")
else()
  target_link_libraries(test_main PUBLIC Boost::unit_test_framework)
  target_compile_definitions(test_main PUBLIC BOOST_TEST_DYN_LINK)
endif()

# A program, with one CTest test for each of its suites.
function(add_suites program)
  cmake_parse_arguments(PARSE_ARGV 1 arg "" "" "SUITES")
  add_executable(${program})
  target_link_libraries(${program} PRIVATE test_main)
  foreach(suite IN LISTS arg_SUITES)
    add_test(NAME ${suite} COMMAND ${program} --run_test=${suite} --log_level=message --report_level=short)
    set_tests_properties(${suite} PROPERTIES LABELS cpp)
  endforeach()
endfunction()

# One unit, so that Eigen's and Boost's templates are instantiated once.
add_suites(main_tests SUITES
  math control estimator solver constrained_solver arm mpc cost configuration display supervisor
  any_controller state reach osc_motion osc_safety osc_force rough_target planner properties
  plan_constraints waypoints limits obstacles contact stopping coupled free_base agreement sweep routes calls)
file(GLOB sources CONFIGURE_DEPENDS */*_test.cc)
list(FILTER sources EXCLUDE REGEX "/(threads|memory)_test.cc$")
mjreach_sources(main_tests all ${sources})

# A locale with a decimal comma, for config_test.cc. Few Linux systems have one installed.
set(locales "${CMAKE_CURRENT_BINARY_DIR}/locales")
if(NOT APPLE AND NOT EXISTS "${locales}/de_DE.UTF-8/LC_NUMERIC")
  file(MAKE_DIRECTORY "${locales}")
  execute_process(COMMAND localedef -i de_DE -f UTF-8 "${locales}/de_DE.UTF-8" OUTPUT_QUIET ERROR_QUIET)
endif()
target_compile_definitions(main_tests PRIVATE MJREACH_TEST_LOCALES="${locales}")

# These are a program of their own, so that a build with ThreadSanitizer need not compile the rest.
add_suites(thread_tests SUITES threads)
target_sources(thread_tests PRIVATE scenarios/threads_test.cc)

if(NOT MJREACH_SANITIZE AND CMAKE_SYSTEM_NAME STREQUAL "Linux")
  add_suites(memory_tests SUITES memory)
  target_sources(memory_tests PRIVATE scenarios/memory_test.cc)
endif()

add_subdirectory("${PROJECT_SOURCE_DIR}/examples" examples)
add_test(NAME example_c_host COMMAND c_host "${PROJECT_SOURCE_DIR}/models/six_joint_osc.xml")
add_test(NAME example_custom_problem COMMAND custom_problem)
set_tests_properties(example_c_host example_custom_problem PROPERTIES LABELS cpp)

# Solves the QPs that python/test_qp.py gives it.
add_executable(solve_qp math/solve_qp.cc)
target_link_libraries(solve_qp PRIVATE mjreach_core)

add_executable(bench EXCLUDE_FROM_ALL bench/bench.cc)
target_link_libraries(bench PRIVATE test_support)
target_compile_options(bench PRIVATE -O2)

# The Python tests build these as a user would. They are listed here for clang-tidy.
file(GLOB sources installed/*.cc stored/*/solutions/*/*.cc)
add_library(user_sources OBJECT EXCLUDE_FROM_ALL ${sources})
target_link_libraries(user_sources PRIVATE test_support)
target_compile_options(user_sources PRIVATE -Wno-unused-parameter)

# The program fuzz_NAME, with a CTest test that replays its corpus. Only these link libFuzzer.
function(add_fuzzer name)
  add_executable(fuzz_${name})
  mjreach_sources(fuzz_${name} fuzz fuzz/fuzz_${name}.cc ${ARGN})
  target_include_directories(fuzz_${name} PRIVATE "${PROJECT_SOURCE_DIR}" "${PROJECT_SOURCE_DIR}/plugin")
  if(MJREACH_SANITIZE MATCHES "fuzzer")
    target_link_options(fuzz_${name} PRIVATE -fsanitize=fuzzer)
  else()
    target_sources(fuzz_${name} PRIVATE fuzz/replay.cc)
  endif()
  file(GLOB corpus CONFIGURE_DEPENDS fuzz/corpus/${name}/*)
  add_test(NAME fuzz_${name}_corpus COMMAND fuzz_${name} ${corpus})
  set_tests_properties(fuzz_${name}_corpus PROPERTIES LABELS cpp)
endfunction()

# It has a copy of the parser that traces comparisons, from which libFuzzer learns the words.
add_fuzzer(config ../plugin/mjreach/config/config.cc ../plugin/mjreach/config/text.cc)
target_link_libraries(fuzz_config PRIVATE mujoco::mujoco Eigen3::Eigen)
if(MJREACH_SANITIZE MATCHES "fuzzer")
  target_compile_options(fuzz_config PRIVATE -fsanitize-coverage=trace-cmp)
endif()

add_fuzzer(scene)
target_link_libraries(fuzz_scene PRIVATE test_support)

set(pytest_missing 1)
if(Python_EXECUTABLE)
  execute_process(COMMAND "${Python_EXECUTABLE}" -c "import pytest" RESULT_VARIABLE pytest_missing ERROR_QUIET)
endif()
if(pytest_missing OR MJREACH_SANITIZE OR CMAKE_CROSSCOMPILING)
  message(STATUS "The Python tests are left out: they need pytest, and a native build without sanitizers.")
  return()
endif()
set(modules install attach repairs urdf check host command package manual layers qp ik route
  keys status guard stored_scenes)
if(MJREACH_LESSONS)
  list(APPEND modules windows workbook learn stored_workbook)
endif()
if(MJREACH_HAS_DOCS)
  list(APPEND modules site figures)
  add_test(NAME build_docs COMMAND "${CMAKE_COMMAND}" --build "${PROJECT_BINARY_DIR}" --target docs)
  set_tests_properties(build_docs PROPERTIES FIXTURES_SETUP site RESOURCE_LOCK build_tree)
endif()
function(add_pytest name)
  add_test(NAME ${name} COMMAND "${Python_EXECUTABLE}" -m pytest -q ${ARGN}
           WORKING_DIRECTORY "${CMAKE_CURRENT_SOURCE_DIR}")
  set_tests_properties(${name} PROPERTIES LABELS python
    ENVIRONMENT "MJREACH_BUILD=${PROJECT_BINARY_DIR};PYTHONPATH=${PROJECT_BINARY_DIR}/python")
endfunction()
foreach(module IN LISTS modules)
  add_pytest(python_${module} python/test_${module}.py)
endforeach()
add_test(NAME soak COMMAND "${Python_EXECUTABLE}" "${CMAKE_CURRENT_SOURCE_DIR}/soak/soak.py" 60)
set_tests_properties(soak PROPERTIES LABELS python ENVIRONMENT "PYTHONPATH=${PROJECT_BINARY_DIR}/python")
if(MJREACH_LESSONS)
  # Software rendering needs the whole machine to keep up with the mouse.
  set_tests_properties(python_windows PROPERTIES RUN_SERIAL ON)
  set_tests_properties(python_learn python_stored_workbook PROPERTIES RESOURCE_LOCK build_tree)
endif()
if(MJREACH_HAS_DOCS)
  set_tests_properties(python_site python_figures PROPERTIES FIXTURES_REQUIRED site)
endif()
