# What libsigmamc links against. Also read by the installed package, for the static library.
find_package(OpenMP REQUIRED COMPONENTS C)
find_package(PkgConfig REQUIRED)
set(sigmamc_modules gsl jansson inih hdf5 zlib)
pkg_check_modules(SIGMAMC_MODULES REQUIRED IMPORTED_TARGET GLOBAL ${sigmamc_modules})
set(sigmamc_dependencies PkgConfig::SIGMAMC_MODULES OpenMP::OpenMP_C m)
