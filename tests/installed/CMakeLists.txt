# Built as a user's project is: against an installed mjreach. python/test_install.py runs it.
cmake_minimum_required(VERSION 3.22)
project(installed LANGUAGES C CXX)

find_package(mjreach 0.1 REQUIRED)  # A later version meets the request.

add_executable(from_c from_c.c)
target_link_libraries(from_c PRIVATE mjreach::mjreach)

add_executable(calls calls.cc)
target_link_libraries(calls PRIVATE mjreach::mjreach)

# Each header must compile as the only one that a file includes.
file(GLOB_RECURSE headers "${CMAKE_PREFIX_PATH}/include/mjreach/*.h")
foreach(header IN LISTS headers)
  get_filename_component(name "${header}" NAME_WE)
  file(CONFIGURE OUTPUT "only_${name}.cc" CONTENT "#include \"${header}\"\n")
  target_sources(calls PRIVATE "${PROJECT_BINARY_DIR}/only_${name}.cc")
endforeach()
