# The Python package finds the library and the program in its own directory.
if(SKBUILD)
  # A wheel holds no links, so the library has one name.
  set_property(TARGET sigmamc_shared PROPERTY VERSION)
  set_property(TARGET sigmamc_shared PROPERTY SOVERSION)
  set_target_properties(sigmamc sigmamc_shared PROPERTIES INSTALL_RPATH_USE_LINK_PATH ON)
  install(TARGETS sigmamc sigmamc_shared RUNTIME DESTINATION sigmamc/bin COMPONENT python
                                         LIBRARY DESTINATION sigmamc COMPONENT python)
  install(FILES sigmamc_program.py DESTINATION . COMPONENT python)
elseif(SIGMAMC_TESTS)
  # The same layout made of links, for PYTHONPATH=build/python.
  set(package ${PROJECT_BINARY_DIR}/python/sigmamc)
  file(REMOVE_RECURSE ${package})
  file(MAKE_DIRECTORY ${package}/bin)
  file(GLOB modules CONFIGURE_DEPENDS sigmamc/*.py sigmamc/py.typed)
  add_custom_target(python_package ALL
    COMMAND ln -sf ${modules} ${package}
    COMMAND ln -sf $<TARGET_FILE:sigmamc_shared> ${package}/libsigmamc.so
    COMMAND ln -sf $<TARGET_FILE:sigmamc> ${package}/bin/sigmamc
    VERBATIM)
  add_dependencies(python_package sigmamc sigmamc_shared)
endif()
