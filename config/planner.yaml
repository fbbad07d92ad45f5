# The planner node's parameters, at their defaults. docs/ros.md explains them.
/**/euclid_planner:
  ros__parameters:
    # What a request inherits where it leaves a value out, in metres and seconds.
    radius: 0.25
    max_speed: 1.0
    max_acceleration: 1.0
    max_vertical_speed: .inf
    max_jerk: .inf
    drive: holonomic
    reversing: short
    follows: trajectory
    max_turn_rate: 0.0  # none
    max_turn_acceleration: .inf
    takeoff_height: -.inf
    priority: 1.0
    margin: 0.0
    waypoint_margin: -1.0  # the margin
    downwash: 1.0
    dwell: 0.0
    headway: 0.0
    timing: synchronized
    assignment: fixed
    method: auto
    construction: auto
    time_limit: 60.0
    quality: good
    frame_id: map

    # The map of missions that bring none.
    map_topic: map
    map_highest_free: 0.0
    unknown: blocked
    keep_out_topic: keepout_filter_mask
    speed_mask_topic: speed_filter_mask

    # The places, lanes and zones of missions that bring no lanes.
    site: ""
    site_level: ""
    site_graph: ""
    lane_tolerance: 0.1

    # Refuse what may void the proof. Without this, it gets only a warning.
    strict: true

    # How trajectories go out.
    trajectory_topic: "{robot}/joint_trajectory"
    joint_names: ["x", "y", "z"]
    yaw_joint: yaw
    start_delay: 0.5
    multi_dof_topic: ""
    multi_dof_period: 0.0
    path_topic: ""

    # Supervised execution. docs/simulation.md says how to choose these.
    odom_topic: "{robot}/odom"
    pose_topic: ""
    base_frame: ""
    tf_topic: "{robot}/tf"
    transform_timeout: 1.0
    tracking_tolerance: 0.1
    least_tolerance: 0.05
    arrival_tolerance: 0.1
    yaw_tolerance: 0.25
    odometry_timeout: 0.25
    braking_factor: 2.0
    braking_delay: 0.08
