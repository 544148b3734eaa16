find_package(PkgConfig REQUIRED)
pkg_check_modules(CHECK IMPORTED_TARGET check)
if(NOT CHECK_FOUND)
  message(STATUS "Check is not installed, so the tests are not built")
  return()
endif()

add_library(test_support STATIC helpers/helpers.c helpers/plain_model.c)
target_include_directories(test_support PUBLIC .)
target_link_libraries(test_support PUBLIC sigmamc_static sigmamc_internal PkgConfig::CHECK)
# Check's macros convert freely.
target_compile_options(test_support PUBLIC -Wno-conversion)

# A program for each file; its directory is its label.
file(GLOB suites RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} CONFIGURE_DEPENDS */test_*.c)
list(REMOVE_ITEM suites support/test_vector_operations.c)
foreach(source IN LISTS suites)
  string(REGEX REPLACE "(.*)/test_(.*)\\.c" "\\1_\\2" name ${source})
  get_filename_component(label ${source} DIRECTORY)
  add_executable(${name} ${source})
  target_link_libraries(${name} PRIVATE test_support)
  add_test(NAME ${name} COMMAND ${name})
  set_tests_properties(${name} PROPERTIES LABELS ${label})
endforeach()
set_tests_properties(physics_reference PROPERTIES COST 100) # the longest starts first

# This one is built for each kernel set, and skips itself on a CPU that lacks the set.
foreach(isa IN LISTS kernel_sets)
  set(name support_vector_operations_${isa})
  add_executable(${name} support/test_vector_operations.c)
  target_link_libraries(${name} PRIVATE test_support)
  target_compile_definitions(${name} PRIVATE KERNEL_SET="${isa}"
                             $<TARGET_PROPERTY:sigmamc_${isa},COMPILE_DEFINITIONS>)
  target_compile_options(${name} PRIVATE $<TARGET_PROPERTY:sigmamc_${isa},COMPILE_OPTIONS>)
  add_test(NAME ${name} COMMAND ${name})
  set_tests_properties(${name} PROPERTIES LABELS support SKIP_RETURN_CODE 77)
endforeach()

add_test(NAME thread_independence
         COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/thread_independence.sh $<TARGET_FILE:sigmamc>)

set_tests_properties(thread_independence physics_calibration PROPERTIES COST 80)

# Preloaded to inject file faults. A sanitizer's runtime belongs to the program alone.
add_library(faults MODULE helpers/faults.c)
target_compile_options(faults PRIVATE -fno-sanitize=all)
target_link_options(faults PRIVATE -fno-sanitize=all)
target_link_libraries(faults PRIVATE ${CMAKE_DL_LIBS})

# run/test.sh makes this environment, with the real h5py and pyerrors.
set(SIGMAMC_PYTHON ${PROJECT_BINARY_DIR}/venv/bin/python CACHE FILEPATH "For tests/frontend/program")
file(GLOB program_tests RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} CONFIGURE_DEPENDS frontend/program/test_*.py)
foreach(source IN LISTS program_tests)
  string(REGEX REPLACE "frontend/(.*)/test_(.*)\\.py" "\\1_\\2" name ${source})
  add_test(NAME ${name} COMMAND ${SIGMAMC_PYTHON} -B -m pytest -q -p no:cacheprovider
                                ${CMAKE_CURRENT_SOURCE_DIR}/${source})
  set_tests_properties(${name} PROPERTIES LABELS program ENVIRONMENT SIGMAMC=$<TARGET_FILE:sigmamc>)
endforeach()

# Python cannot load a library that was built with a sanitizer.
if(NOT CMAKE_C_FLAGS MATCHES "-fsanitize")
  file(GLOB python_tests RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} CONFIGURE_DEPENDS frontend/python/test_*.py)
  foreach(source IN LISTS python_tests)
    string(REGEX REPLACE "frontend/(.*)/test_(.*)\\.py" "\\1_\\2" name ${source})
    add_test(NAME ${name} COMMAND ${SIGMAMC_PYTHON} -B -m pytest -q -p no:cacheprovider
                                  ${CMAKE_CURRENT_SOURCE_DIR}/${source})
    set_tests_properties(${name} PROPERTIES LABELS python
                                            ENVIRONMENT PYTHONPATH=${PROJECT_BINARY_DIR}/python)
  endforeach()
endif()

# Without libFuzzer they are only compiled, so that they and the linters stay in step.
foreach(name fuzz_columns fuzz_ini)
  if(CMAKE_C_FLAGS MATCHES "fuzzer-no-link")
    add_executable(${name} fuzz/${name}.c)
    target_link_options(${name} PRIVATE -fsanitize=fuzzer)
  else()
    add_library(${name} OBJECT fuzz/${name}.c)
  endif()
  target_include_directories(${name} PRIVATE .)
  target_link_libraries(${name} PRIVATE sigmamc_static sigmamc_internal)
endforeach()
add_library(example OBJECT ../run/example/example.c)
target_link_libraries(example PRIVATE sigmamc::sigmamc)
