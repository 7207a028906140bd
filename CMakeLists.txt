cmake_minimum_required(VERSION 3.20)
project(cscp_ros)

find_package(ament_cmake REQUIRED)
find_package(ament_cmake_python REQUIRED)
find_package(rosidl_default_generators REQUIRED)
find_package(action_msgs REQUIRED)
find_package(geometry_msgs REQUIRED)
find_package(nav_msgs REQUIRED)
find_package(std_msgs REQUIRED)
find_package(Python3 REQUIRED COMPONENTS Interpreter)

file(GLOB interfaces CONFIGURE_DEPENDS RELATIVE ${PROJECT_SOURCE_DIR}
  msg/*.msg srv/*.srv action/*.action)
rosidl_generate_interfaces(${PROJECT_NAME} ${interfaces}
  DEPENDENCIES action_msgs geometry_msgs nav_msgs std_msgs)

# The generator has installed a Python package of our name already, so ours joins it.
ament_get_python_install_dir(python_dir)
install(DIRECTORY cscp_ros/ DESTINATION ${python_dir}/${PROJECT_NAME}
  PATTERN __pycache__ EXCLUDE PATTERN *.pyc EXCLUDE PATTERN *.so EXCLUDE)
install(DIRECTORY msg/ DESTINATION ${python_dir}/${PROJECT_NAME}/formats/definitions)

# The free planner's inner loops. Python loads them with ctypes, from the package's folder.
add_library(_free_routes MODULE src/free_routes.cpp)
set_target_properties(_free_routes PROPERTIES PREFIX "")
target_compile_features(_free_routes PRIVATE cxx_std_17)
# colcon optimises nothing by default. Fused arithmetic would make routes differ between machines.
target_compile_options(_free_routes PRIVATE -O3 -ffp-contract=off -fno-math-errno -Wall -Wextra)
install(TARGETS _free_routes LIBRARY DESTINATION ${python_dir}/${PROJECT_NAME})

install(DIRECTORY config launch DESTINATION share/${PROJECT_NAME}
  PATTERN __pycache__ EXCLUDE PATTERN *.pyc EXCLUDE)

# An executable that calls main(arguments) of a module.
function(install_executable name module arguments)
  set(script ${CMAKE_CURRENT_BINARY_DIR}/executables/${name})
  configure_file(tools/executable.py.in ${script} @ONLY FILE_PERMISSIONS
    OWNER_READ OWNER_WRITE OWNER_EXECUTE GROUP_READ GROUP_EXECUTE WORLD_READ WORLD_EXECUTE)
  install(PROGRAMS ${script} DESTINATION lib/${PROJECT_NAME})
endfunction()

foreach(node
    threat_simulator estimator placement planner coordinator
    display recorder player vehicle_bridge fleet_manager actor_bridge keepout_mask
    simulated_fleet)
  install_executable(${node} cscp_ros.nodes.main "\"${node}\"")
endforeach()
install_executable(cscp cscp_ros.cli.main "")
install(PROGRAMS ${CMAKE_CURRENT_BINARY_DIR}/executables/cscp DESTINATION bin)

if(BUILD_TESTING)
  find_package(ament_cmake_pytest REQUIRED)
  # The other suites need pip extras, which rosdep cannot give.
  foreach(suite core formats nodes)
    ament_add_pytest_test(${suite} test/${suite} TIMEOUT 1800
      WORKING_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
  endforeach()
endif()

ament_export_dependencies(rosidl_default_runtime)
ament_package()
