# find_package(sigmamc) gives sigmamc::sigmamc, the shared library. With COMPONENTS static it also
# finds what sigmamc::static needs.
if("static" IN_LIST sigmamc_FIND_COMPONENTS)
  include(${CMAKE_CURRENT_LIST_DIR}/dependencies.cmake)
endif()
include(${CMAKE_CURRENT_LIST_DIR}/sigmamc-targets.cmake)
