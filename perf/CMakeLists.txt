add_executable(sigmamc-bench main.c phases.c scaling.c serial.c timing.c updates.c)
target_link_libraries(sigmamc-bench PRIVATE sigmamc_static sigmamc_internal)
set_target_properties(sigmamc-bench PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
