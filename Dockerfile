# The commands of docs/install.md on an official ROS image. This file has not been run.
ARG ROS_DISTRO=jazzy
FROM ros:${ROS_DISTRO}
SHELL ["/bin/bash", "-c"]
WORKDIR /workspace

# Pass an empty value to get RViz and Gazebo too.
ARG SKIP_KEYS="rviz2 ros_gz_sim ros_gz_bridge"
COPY package.xml src/euclid_planner/
RUN apt-get update \
    && rosdep update --rosdistro "$ROS_DISTRO" \
    && rosdep install --from-paths src --ignore-src -y --skip-keys "$SKIP_KEYS" \
    && rm -rf /var/lib/apt/lists/*
RUN python3 -m pip install --no-cache-dir --target .python "numba<0.69" scipy shapely coverage "numpy<2"
ENV PYTHONPATH=/workspace/.python

COPY . src/euclid_planner/
RUN source "/opt/ros/$ROS_DISTRO/setup.bash" && colcon build && rm -rf build log

ENTRYPOINT ["/bin/bash", "-c", "source /workspace/install/setup.bash && exec \"$@\"", "--"]
CMD ["ros2", "launch", "euclid_planner", "planner.launch.py"]
