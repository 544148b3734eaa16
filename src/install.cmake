# What `cmake --install` and CPack put on a system.
include(CMakePackageConfigHelpers)
set(package_dir ${CMAKE_INSTALL_LIBDIR}/cmake/sigmamc)

install(TARGETS sigmamc)
install(TARGETS sigmamc_shared sigmamc_static EXPORT sigmamc-targets)
install(DIRECTORY ../include/sigmamc TYPE INCLUDE)
install(FILES ../docs/sigmamc.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
install(DIRECTORY ../docs/ DESTINATION ${CMAKE_INSTALL_DATADIR}/doc/sigmamc PATTERN "*.1" EXCLUDE)
install(DIRECTORY ../run/ DESTINATION ${CMAKE_INSTALL_DATADIR}/sigmamc USE_SOURCE_PERMISSIONS
        REGEX "(packages|quickstart|test|wheel)\\.sh$" EXCLUDE)

install(EXPORT sigmamc-targets NAMESPACE sigmamc:: DESTINATION ${package_dir})
write_basic_package_version_file(sigmamc-config-version.cmake COMPATIBILITY SameMajorVersion)
install(FILES sigmamc-config.cmake dependencies.cmake
              ${CMAKE_CURRENT_BINARY_DIR}/sigmamc-config-version.cmake DESTINATION ${package_dir})

# Relative to the file itself, so that it holds under any prefix.
file(RELATIVE_PATH pc_to_include ${CMAKE_INSTALL_FULL_LIBDIR}/pkgconfig ${CMAKE_INSTALL_FULL_INCLUDEDIR})
string(JOIN " " pc_private_libraries ${sigmamc_link_flags})
configure_file(sigmamc.pc.in sigmamc.pc @ONLY)
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/sigmamc.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)
