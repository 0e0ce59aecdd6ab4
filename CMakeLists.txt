cmake_minimum_required(VERSION 3.18)
project(qcpmodel LANGUAGES CXX)

option(QCPMODEL_SANITIZE "Build the kernel with AddressSanitizer, UBSan and assertions" OFF)

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_CXX_SCAN_FOR_MODULES OFF)

find_package(Python 3.11 REQUIRED COMPONENTS Interpreter Development.Module ${SKBUILD_SABI_COMPONENT})
find_package(nanobind CONFIG REQUIRED)

# Python.h must come first. For the stable ABI it leaves out <cstdio>, which nanobind needs with libc++.
if(NOT MSVC)
  add_compile_options("SHELL:-include Python.h" "SHELL:-include cstdio")
endif()

# From Python 3.12 on, one build serves all later versions.
nanobind_add_module(_native NOMINSIZE STABLE_ABI qcpmodel/kernel/bindings.cpp qcpmodel/kernel/cover/bindings.cpp
                    qcpmodel/kernel/classes/bindings.cpp qcpmodel/kernel/learning/bindings.cpp
                    qcpmodel/kernel/balance/bindings.cpp qcpmodel/kernel/walk/bindings.cpp
                    qcpmodel/kernel/masks/bindings.cpp)
target_include_directories(_native PRIVATE qcpmodel/kernel)

if(NOT MSVC)
  target_compile_options(_native PRIVATE -Wall -Wextra -Wpedantic)
  # Every x86-64 processor since 2008 counts bits in one instruction, and NumPy requires it too.
  if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64" AND NOT CMAKE_OSX_ARCHITECTURES MATCHES "arm64")
    target_compile_options(_native PRIVATE -mpopcnt)
  endif()
endif()

if(QCPMODEL_SANITIZE)
  set(sanitizers -fsanitize=address,undefined -fno-sanitize-recover=all)
  target_compile_options(_native PRIVATE ${sanitizers} -O1 -g -UNDEBUG -D_GLIBCXX_ASSERTIONS)
  target_link_options(_native PRIVATE ${sanitizers})
endif()

install(TARGETS _native LIBRARY DESTINATION qcpmodel/kernel)
install(DIRECTORY grammar models DESTINATION qcpmodel)
