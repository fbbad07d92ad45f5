# The commands of docs/install.md and the tests, on the official ROS images. This file has not been run.
name: ROS

on: [push, pull_request]

permissions:
  contents: read

jobs:
  test:
    strategy:
      fail-fast: false
      matrix:
        distro: [humble, jazzy]
    runs-on: ubuntu-latest
    container: ros:${{ matrix.distro }}
    timeout-minutes: 40
    defaults:
      run:
        shell: bash
    env:
      DEBIAN_FRONTEND: noninteractive
      ROS_LOCALHOST_ONLY: 1
    steps:
      - uses: actions/checkout@v4
        with:
          path: src/euclid_planner
      - name: Install the dependencies
        run: |
          apt-get update
          rosdep update --rosdistro ${{ matrix.distro }}
          rosdep install --from-paths src --ignore-src -y --skip-keys "rviz2 ros_gz_sim ros_gz_bridge"
          python3 -m pip install --target .python "numba<0.69" scipy shapely coverage "numpy<2" hypothesis "pytest>=7,<8"
          echo "PYTHONPATH=$PWD/.python" >> "$GITHUB_ENV"
      - name: Build
        run: |
          source /opt/ros/${{ matrix.distro }}/setup.bash
          colcon build --symlink-install
      - name: Test
        run: |
          source install/setup.bash
          cd src/euclid_planner
          python3 -m pytest
