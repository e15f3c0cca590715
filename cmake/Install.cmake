# What `cmake --install` and `pip install` put where. In a wheel the prefix is the Python package.

include(CMakePackageConfigHelpers)

file(RELATIVE_PATH library_from_command "/${CMAKE_INSTALL_BINDIR}" "/${CMAKE_INSTALL_LIBDIR}")
if(APPLE)
  set(origin "@loader_path")
else()
  set(origin "$ORIGIN")
endif()
set_target_properties(mjreach_cli PROPERTIES INSTALL_RPATH "${origin}/${library_from_command}")
install(TARGETS mjreach_cli)
install(TARGETS mjreach EXPORT mjreachTargets)
install(DIRECTORY models plugin/python/mjreach_urdf DESTINATION "${CMAKE_INSTALL_DATADIR}/mjreach"
        PATTERN __pycache__ EXCLUDE)

if(SKBUILD)
  install(FILES "${PROJECT_BINARY_DIR}/python/mjreach/mujoco_version.txt" DESTINATION .)
  return()
endif()

# Outside a wheel, the command goes on using the MuJoCo that it was built with.
set_target_properties(mjreach_cli PROPERTIES INSTALL_RPATH_USE_LINK_PATH ON)
get_target_property(mujoco_library mujoco::mujoco LOCATION)
get_filename_component(mujoco_folder "${mujoco_library}" DIRECTORY)
set_property(TARGET mjreach_cli APPEND PROPERTY INSTALL_RPATH "${mujoco_folder}")

# The public headers. All others are internal.
set(headers "${CMAKE_INSTALL_INCLUDEDIR}/mjreach")
install(FILES plugin/mjreach/export.h plugin/mjreach/status.h DESTINATION "${headers}")
install(FILES plugin/mjreach/host/attach.h plugin/mjreach/host/error.h plugin/mjreach/host/ik.h
              plugin/mjreach/host/plan.h plugin/mjreach/host/route.h
              plugin/mjreach/host/plugin.h plugin/mjreach/host/target.h DESTINATION "${headers}/host")
install(FILES plugin/mjreach/ilqr/constraints.h plugin/mjreach/ilqr/problem.h plugin/mjreach/ilqr/solver.h
        DESTINATION "${headers}/ilqr")

set(package "${CMAKE_INSTALL_LIBDIR}/cmake/mjreach")
install(EXPORT mjreachTargets NAMESPACE mjreach:: DESTINATION "${package}")
configure_file(cmake/mjreachConfig.cmake.in mjreachConfig.cmake @ONLY)
write_basic_package_version_file(mjreachConfigVersion.cmake COMPATIBILITY AnyNewerVersion)
install(FILES "${PROJECT_BINARY_DIR}/mjreachConfig.cmake" "${PROJECT_BINARY_DIR}/mjreachConfigVersion.cmake"
              cmake/MujocoLookup.cmake DESTINATION "${package}")
