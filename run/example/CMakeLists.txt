# Builds against an installed sigmamc or, with -DSIGMAMC_REPOSITORY=<git URL>, fetches it.
cmake_minimum_required(VERSION 3.20)
project(example C)

if(SIGMAMC_REPOSITORY)
  set(SIGMAMC_TAG main CACHE STRING "The branch, tag or commit to fetch")
  include(FetchContent)
  FetchContent_Declare(sigmamc GIT_REPOSITORY ${SIGMAMC_REPOSITORY} GIT_TAG ${SIGMAMC_TAG})
  FetchContent_MakeAvailable(sigmamc)
else()
  find_package(sigmamc 1.0 REQUIRED)
endif()

add_executable(example example.c)
target_link_libraries(example PRIVATE sigmamc::sigmamc)
