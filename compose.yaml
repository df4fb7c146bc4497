# Made by `wayside deploy`. Start it with `docker compose up`, and open the link that this prints:
#
#     echo "http://127.0.0.1:8750/#token=$(docker compose exec panel cat /var/lib/wayside/keys/token)"

x-variables: &variables
  WAYSIDE_BROKER: "mqtt://broker:1883"
  WAYSIDE_SITE: "tour"
  WAYSIDE_SCENARIO: "tour"
  WAYSIDE_REPEAT: "1"
  WAYSIDE_KEY_FILE: "/var/lib/wayside/keys/key"
  WAYSIDE_PASSWORD_FILE: "/var/lib/wayside/keys/password"
  WAYSIDE_STATE: "/var/lib/wayside/state"
  WAYSIDE_HEALTH_FILE: "/tmp/healthy"
  WAYSIDE_WAIT: "60"
  WAYSIDE_LOG_FORMAT: "json"
  WAYSIDE_LOG_LEVEL: "info"

x-confined: &confined
  user: "10001:10001"
  read_only: true
  tmpfs: [/tmp]
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  logging: {driver: json-file, options: {max-size: 10m, max-file: "3"}}

x-service: &service
  <<: *confined
  image: ${WAYSIDE_IMAGE:-wayside:local}
  restart: unless-stopped
  depends_on: {broker: {condition: service_healthy}}
  # A process touches the file each second, while it is in touch with the bus.
  healthcheck:
    test: ["CMD-SHELL", "find /tmp/healthy -newermt '-3 seconds' | grep -q ."]
    interval: 10s
    retries: 2
    start_period: 60s

services:
  # Makes any secret that is missing, gives each container only its own, and ends.
  keys:
    image: ${WAYSIDE_IMAGE:-wayside:local}
    build:
      context: .
      dockerfile: deploy/Dockerfile
      args:
        PYTHON_IMAGE: ${WAYSIDE_PYTHON_IMAGE:-python:3.11-slim}
        BUILDER_IMAGE: ${WAYSIDE_BUILDER_IMAGE:-python:3.11-slim}
    command: [keys, /etc/wayside, --store, /store, --hand-out, /volumes]
    # New volumes belong to root.
    user: "0:0"
    network_mode: none
    cap_drop: [ALL]
    cap_add: [CHOWN, DAC_OVERRIDE, FOWNER]
    volumes:
      - ./deploy/demo:/etc/wayside:ro
      - keys:/store
      - broker:/volumes/broker
      - clock:/volumes/clock
      - axle-evaluator:/volumes/axle-evaluator
      - axle-head:/volumes/axle-head
      - cable-receiver:/volumes/cable-receiver
      - dispatcher:/volumes/dispatcher
      - distance-sensor:/volumes/distance-sensor
      - interlocking:/volumes/interlocking
      - point-controller:/volumes/point-controller
      - retarder:/volumes/retarder
      - signal-controller:/volumes/signal-controller
      - simulator:/volumes/simulator
      - station-marker:/volumes/station-marker
      - stop-profile:/volumes/stop-profile
      - panel:/volumes/panel
      - console:/volumes/console

  broker:
    <<: *confined
    image: ${WAYSIDE_BROKER_IMAGE:-eclipse-mosquitto:2}
    command: [mosquitto, -c, /etc/wayside/mosquitto.conf]
    restart: unless-stopped
    depends_on: {keys: {condition: service_completed_successfully}}
    environment: {XDG_CONFIG_HOME: /var/lib/wayside/keys}
    healthcheck:
      test: ["CMD", "mosquitto_pub", "-h", "localhost", "-p", "1883", "-t", "wayside-health", "-n", "-q", "1"]
      interval: 3s
    ports: ["${WAYSIDE_BROKER_ADDRESS:-127.0.0.1:18830}:1883"]
    volumes: ["broker:/var/lib/wayside", "./deploy/demo:/etc/wayside:ro"]

  clock:
    <<: *service
    command: ["serve", "clock"]
    environment: {<<: *variables, WAYSIDE_USERNAME: clock}
    volumes: ["clock:/var/lib/wayside", "./deploy/demo:/etc/wayside:ro"]

  axle-evaluator:
    <<: *service
    command: ["serve", "axle-evaluator"]
    environment: {<<: *variables, WAYSIDE_USERNAME: axle-evaluator}
    volumes: ["axle-evaluator:/var/lib/wayside", "./deploy/demo:/etc/wayside:ro"]

  axle-head:
    <<: *service
    command: ["serve", "axle-head"]
    environment: {<<: *variables, WAYSIDE_USERNAME: axle-head}
    volumes: ["axle-head:/var/lib/wayside", "./deploy/demo:/etc/wayside:ro"]

  cable-receiver:
    <<: *service
    command: ["serve", "cable-receiver"]
    environment: {<<: *variables, WAYSIDE_USERNAME: cable-receiver}
    volumes: ["cable-receiver:/var/lib/wayside", "./deploy/demo:/etc/wayside:ro"]

  dispatcher:
    <<: *service
    command: ["serve", "dispatcher"]
    environment: {<<: *variables, WAYSIDE_USERNAME: dispatcher}
    volumes: ["dispatcher:/var/lib/wayside", "./deploy/demo:/etc/wayside:ro"]

  distance-sensor:
    <<: *service
    command: ["serve", "distance-sensor"]
    environment: {<<: *variables, WAYSIDE_USERNAME: distance-sensor}
    volumes: ["distance-sensor:/var/lib/wayside", "./deploy/demo:/etc/wayside:ro"]

  interlocking:
    <<: *service
    command: ["serve", "interlocking"]
    environment: {<<: *variables, WAYSIDE_USERNAME: interlocking}
    volumes: ["interlocking:/var/lib/wayside", "./deploy/demo:/etc/wayside:ro"]

  point-controller:
    <<: *service
    command: ["serve", "point-controller"]
    environment: {<<: *variables, WAYSIDE_USERNAME: point-controller}
    volumes: ["point-controller:/var/lib/wayside", "./deploy/demo:/etc/wayside:ro"]

  retarder:
    <<: *service
    command: ["serve", "retarder"]
    environment: {<<: *variables, WAYSIDE_USERNAME: retarder}
    volumes: ["retarder:/var/lib/wayside", "./deploy/demo:/etc/wayside:ro"]

  signal-controller:
    <<: *service
    command: ["serve", "signal-controller"]
    environment: {<<: *variables, WAYSIDE_USERNAME: signal-controller}
    volumes: ["signal-controller:/var/lib/wayside", "./deploy/demo:/etc/wayside:ro"]

  simulator:
    <<: *service
    command: ["serve", "simulator"]
    environment: {<<: *variables, WAYSIDE_USERNAME: simulator}
    volumes: ["simulator:/var/lib/wayside", "./deploy/demo:/etc/wayside:ro"]

  station-marker:
    <<: *service
    command: ["serve", "station-marker"]
    environment: {<<: *variables, WAYSIDE_USERNAME: station-marker}
    volumes: ["station-marker:/var/lib/wayside", "./deploy/demo:/etc/wayside:ro"]

  stop-profile:
    <<: *service
    command: ["serve", "stop-profile"]
    environment: {<<: *variables, WAYSIDE_USERNAME: stop-profile}
    volumes: ["stop-profile:/var/lib/wayside", "./deploy/demo:/etc/wayside:ro"]

  panel:
    <<: *service
    command: [serve, panel, "--listen=0.0.0.0:8750"]
    ports: ["127.0.0.1:${WAYSIDE_PANEL_PORT:-8750}:8750"]
    environment: {<<: *variables, WAYSIDE_USERNAME: panel, WAYSIDE_PANEL_TOKEN_FILE: /var/lib/wayside/keys/token}
    volumes: ["panel:/var/lib/wayside", "./deploy/demo:/etc/wayside:ro"]

  # For commands, such as `docker compose run --rm console tap`.
  console:
    <<: *service
    profiles: [tools]
    restart: "no"
    healthcheck: {disable: true}
    environment: {<<: *variables, WAYSIDE_USERNAME: console, WAYSIDE_LOG_LEVEL: warning}
    volumes: ["console:/var/lib/wayside", "./deploy/demo:/etc/wayside:ro"]

volumes:
  keys:
  broker:
  clock:
  axle-evaluator:
  axle-head:
  cable-receiver:
  dispatcher:
  distance-sensor:
  interlocking:
  point-controller:
  retarder:
  signal-controller:
  simulator:
  station-marker:
  stop-profile:
  panel:
  console:
