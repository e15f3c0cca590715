# The libraries that mjreach builds with.

# Like find_package(... REQUIRED), but a failure says what to install.
macro(mjreach_require package debian_package)
  find_package(${package} ${ARGN} QUIET)
  if(NOT ${package}_FOUND)
    message(FATAL_ERROR "${package} was not found. On Debian or Ubuntu: sudo apt install "
                        "${debian_package}. ./run installs everything that mjreach needs.")
  endif()
endmacro()

if(SKBUILD)
  set(MJREACH_PYTHON "${Python_EXECUTABLE}")  # The wheel must fit the wheel of MuJoCo beside it.
endif()
include(MujocoLookup)
if(MJREACH_MUJOCO_VERSION VERSION_LESS 4.1)
  message(FATAL_ERROR "mjreach needs MuJoCo 4.1 or later, but found ${MJREACH_MUJOCO_VERSION}. "
                      "Run 'pip install mujoco==4.2.0'.")
endif()
message(STATUS "MuJoCo ${MJREACH_MUJOCO_VERSION}")

find_package(Threads REQUIRED)
find_package(Iconv REQUIRED)  # Part of the C library on Linux.
mjreach_require(Eigen3 libeigen3-dev CONFIG)
mjreach_require(CLI11 libcli11-dev CONFIG)
mjreach_require(fmt libfmt-dev CONFIG)
mjreach_require(nlohmann_json nlohmann-json3-dev CONFIG)
mjreach_require(glfw3 libglfw3-dev CONFIG)
