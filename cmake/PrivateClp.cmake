# Links the Python package against its own copies of Clp and CoinUtils, under names of their own.
#
# A process loads one library per name, and whoever asks first chooses it. OR-Tools ships another build of
# libClp.so.1, whose solves fail when the system's takes its place.

function(patch_library)
  execute_process(COMMAND ${PATCHELF} ${ARGN} COMMAND_ERROR_IS_FATAL ANY)
endfunction()

# Points `target` at a renamed copy of `library`, which in turn needs the renamed CoinUtils.
function(use_private_copy target library)
  set(name lib${target}.so)
  set(copy ${PROJECT_BINARY_DIR}/lib/${name})
  file(REAL_PATH ${library} original)
  if(${original} IS_NEWER_THAN ${copy})
    execute_process(COMMAND ${PATCHELF} --print-soname ${COINUTILS_LIBRARY} OUTPUT_VARIABLE coinutils
                    OUTPUT_STRIP_TRAILING_WHITESPACE COMMAND_ERROR_IS_FATAL ANY)
    # A copy still finds what lay beside the original, as in a conda environment.
    cmake_path(GET original PARENT_PATH folder)
    set(search_path ${own_folder})
    if(NOT folder IN_LIST CMAKE_CXX_IMPLICIT_LINK_DIRECTORIES)
      string(APPEND search_path :${folder})
    endif()

    configure_file(${original} ${copy}.part COPYONLY NO_SOURCE_PERMISSIONS)
    patch_library(--set-soname ${name} ${copy}.part)
    patch_library(--replace-needed ${coinutils} libhadr_coinutils.so ${copy}.part)
    patch_library(--set-rpath ${search_path} ${copy}.part)
    file(RENAME ${copy}.part ${copy})
  endif()
  set_target_properties(${target} PROPERTIES IMPORTED_LOCATION ${copy})
  install(PROGRAMS ${copy} DESTINATION lib)
endfunction()

use_private_copy(hadr_coinutils ${COINUTILS_LIBRARY})
use_private_copy(hadr_clp ${CLP_LIBRARY})
