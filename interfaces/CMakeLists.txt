cmake_minimum_required(VERSION 3.20)
project(euclid_planner_interfaces)

set(dependencies action_msgs builtin_interfaces geometry_msgs nav_msgs std_msgs trajectory_msgs)

find_package(ament_cmake REQUIRED)
find_package(rosidl_default_generators REQUIRED)
foreach(dependency ${dependencies})
  find_package(${dependency} REQUIRED)
endforeach()
find_package(service_msgs QUIET)

# The ROS wheels export include folders that exist only where the wheels were built.
get_directory_property(imported IMPORTED_TARGETS)
list(FILTER imported INCLUDE REGEX "__rosidl_generator_py$")
foreach(target ${imported})
  get_target_property(folders ${target} INTERFACE_INCLUDE_DIRECTORIES)
  if(folders MATCHES "^/opt/python/")
    set_target_properties(${target} PROPERTIES INTERFACE_INCLUDE_DIRECTORIES "")
    set(on_wheels ON)
  endif()
endforeach()

file(GLOB definitions CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR}
  msg/*.msg srv/*.srv action/*.action)
rosidl_generate_interfaces(${PROJECT_NAME} ${definitions} DEPENDENCIES ${dependencies})

# Each generated file reads the same heavy headers, so joining them halves the build's time. Not all
# generated code allows that, so it is done only with the wheels, whose versions are pinned.
if(on_wheels)
  foreach(kind c cpp fastrtps_c fastrtps_cpp)
    set_target_properties(${PROJECT_NAME}__rosidl_typesupport_${kind}
      PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
  endforeach()
endif()

ament_export_dependencies(rosidl_default_runtime)
ament_package()
