# Settings for every target.

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
set(CMAKE_VISIBILITY_INLINES_HIDDEN ON)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)

set(gcc_like $<CXX_COMPILER_ID:GNU,Clang,AppleClang>)

# Nothing reads errno or traps after arithmetic, so the compiler may inline and vectorise more. These
# options change no result, unlike -ffast-math. Fused multiply-adds would round differently by processor.
add_compile_options("$<${gcc_like}:-fno-math-errno;-fno-trapping-math;-ffp-contract=off>"
                    $<$<CXX_COMPILER_ID:GNU>:-fno-semantic-interposition>
                    "$<${gcc_like}:-Wall;-Wextra>")

if(HADR_WERROR)
  add_compile_options($<${gcc_like}:-Werror>)
endif()

if(HADR_SANITIZE)
  add_compile_options(-fsanitize=${HADR_SANITIZE} -fno-sanitize-recover=all -fno-omit-frame-pointer -g1)
  add_compile_definitions(_GLIBCXX_ASSERTIONS)
  add_link_options(-fsanitize=${HADR_SANITIZE})
endif()

# How a shared library names the folder that it lies in.
if(APPLE)
  set(own_folder @loader_path)
else()
  set(own_folder $ORIGIN)
endif()
