# What libsigmamc links against. Also read by the installed package, for the static library.
function(sigmamc_require found what debian fedora)
  if(NOT ${found})
    message(FATAL_ERROR "sigmamc needs ${what}. Install it with one of:\n"
                        "  sudo apt install ${debian}\n"
                        "  sudo dnf install ${fedora}\n"
                        "RHEL and its relatives may need EPEL. If it is installed elsewhere, "
                        "load its module or add its prefix to CMAKE_PREFIX_PATH.")
  endif()
endfunction()

find_package(OpenMP COMPONENTS C)
sigmamc_require(OpenMP_C_FOUND "OpenMP (GCC has its own; Clang needs libomp)" libomp-dev libomp-devel)
find_package(PkgConfig)
sigmamc_require(PKG_CONFIG_FOUND pkg-config pkg-config pkgconf-pkg-config)

set(sigmamc_dependencies)
set(sigmamc_link_flags) # the same, for the pkg-config file
macro(sigmamc_module module debian fedora)
  pkg_check_modules(SIGMAMC_${module} IMPORTED_TARGET GLOBAL ${module})
  sigmamc_require(SIGMAMC_${module}_FOUND "the development package of ${module}" ${debian} ${fedora})
  list(APPEND sigmamc_dependencies PkgConfig::SIGMAMC_${module})
  list(APPEND sigmamc_link_flags ${SIGMAMC_${module}_LDFLAGS})
endmacro()
sigmamc_module(gsl libgsl-dev gsl-devel)
sigmamc_module(jansson libjansson-dev jansson-devel)
sigmamc_module(inih libinih-dev inih-devel)
sigmamc_module(zlib zlib1g-dev zlib-devel)

# Not through pkg-config: Autotools builds of HDF5 install no hdf5.pc. FindHDF5 prefers a serial one.
find_package(HDF5 1.10.2 COMPONENTS C)
sigmamc_require(HDF5_FOUND "the development package of HDF5, 1.10.2 or later" libhdf5-dev hdf5-devel)
list(APPEND sigmamc_dependencies HDF5::HDF5)
foreach(sigmamc_library IN LISTS HDF5_C_LIBRARIES)
  if(TARGET ${sigmamc_library})
    get_target_property(sigmamc_library ${sigmamc_library} LOCATION)
  endif()
  list(APPEND sigmamc_link_flags ${sigmamc_library})
endforeach()
if(HDF5_IS_PARALLEL) # its headers include mpi.h
  find_package(MPI COMPONENTS C)
  sigmamc_require(MPI_C_FOUND "a serial HDF5, or the MPI of this parallel one" libhdf5-dev hdf5-devel)
  list(APPEND sigmamc_dependencies MPI::MPI_C)
  list(APPEND sigmamc_link_flags ${MPI_C_LIBRARIES})
endif()

list(APPEND sigmamc_dependencies OpenMP::OpenMP_C m ${CMAKE_DL_LIBS})
list(APPEND sigmamc_link_flags ${OpenMP_C_FLAGS} -lm -ldl)
