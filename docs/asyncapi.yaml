asyncapi: 3.0.0
info:
  title: Wayside
  version: '1'
  description: A msgpack array of the format version, source, boot id, sequence number, time stamp in
    milliseconds and the value, followed by the first 16 bytes of HMAC-SHA256 over the topic, a zero byte
    and that array. Each message's payload describes the value, and its example is what a dead wire reads
    as. `x-example-frame` is that value as a whole frame, in hexadecimal. Parameters are percent-encoded
    UTF-8.
defaultContentType: application/octet-stream
servers:
  broker:
    host: 127.0.0.1:1883
    protocol: mqtt
    protocolVersion: 3.1.1
channels:
  beacon:
    address: wayside/{site}/clock/beacon
    description: The site clock.
    parameters:
      site:
        description: The site's name.
    messages:
      frame:
        payload:
          $ref: '#/components/schemas/Beacon'
        examples:
        - payload:
            clock: realtime
            boots: []
            held: null
        x-example-frame:
          key: example
          topic: wayside/junction/clock/beacon
          hex: 9601a5636c6f636b0701cf000001a3185c500083a5636c6f636ba87265616c74696d65a5626f6f747390a468656c64c09b12e699aaf1277fdb9199f0fbde0faf
  alive:
    address: wayside/{site}/host/{host}/alive
    description: A process's sign of life.
    parameters:
      site:
        description: The site's name.
      host:
        description: The process's name.
    messages:
      frame:
        payload:
          $ref: '#/components/schemas/Alive'
        examples:
        - payload:
            devices: []
            rejected: {}
            timeouts: 0
            hazards: null
            standby: false
            succeeds: null
        x-example-frame:
          key: example
          topic: wayside/junction/host/axle-head/alive
          hex: 9601a961786c652d686561640701cf000001a3185c500086a76465766963657390a872656a656374656480a874696d656f75747300a768617a61726473c0a77374616e646279c2a87375636365656473c0bacea95ada301b5ff15baa5c9161c49f
  coils:
    address: wayside/{site}/field/{id}/coils
    description: Phase shift of a head's two coils.
    parameters:
      site:
        description: The site's name.
      id:
        description: The thing that the wire is for.
    messages:
      frame:
        payload:
          $ref: '#/components/schemas/Coils'
        examples:
        - payload:
            connected: false
            boot: 0
            block: 0
            first_sample: 0
            rate_hz: 20000.0
            samples: ''
            rest_a_deg: 0.0
            rest_b_deg: 0.0
        x-example-frame:
          key: example
          topic: wayside/junction/field/X1/coils
          hex: 9601ac73696d756c61746f722f44310701cf000001a3185c500088a9636f6e6e6563746564c2a4626f6f7400a5626c6f636b00ac66697273745f73616d706c6500a7726174655f687acb40d3880000000000a773616d706c6573c400aa726573745f615f646567cb0000000000000000aa726573745f625f646567cb00000000000000009df12b806c53099f4eea04e1e3ca9738
    x-timing: vital
    x-source: simulator
    x-readers:
    - axle-head
  count:
    address: wayside/{site}/axle-head/{id}/count
    description: Axles that have passed a head, and whether a wheel is on it.
    parameters:
      site:
        description: The site's name.
      id:
        description: The thing that the wire is for.
    messages:
      frame:
        payload:
          $ref: '#/components/schemas/AxleCount'
        examples:
        - payload:
            healthy: false
            covered: true
            boot: 0
            forward: 0
            backward: 0
            upsets: 0
            fault: ''
            code: ''
            speeds_mps: []
        x-example-frame:
          key: example
          topic: wayside/junction/axle-head/X1/count
          hex: 9601ac61786c652d686561642f44310701cf000001a3185c500089a76865616c746879c2a7636f7665726564c3a4626f6f7400a7666f727761726400a86261636b7761726400a675707365747300a56661756c74a0a4636f6465a0aa7370656564735f6d7073906289dcfcfd8c113cf7e8cf8c70e7b54f
    x-timing: vital
    x-source: axle-head
    x-readers:
    - axle-evaluator
  section:
    address: wayside/{site}/axle-evaluator/{device}/{id}
    description: Whether a section is proved empty.
    parameters:
      site:
        description: The site's name.
      device:
        description: The device that drives the wire.
      id:
        description: The thing that the wire is for.
    messages:
      frame:
        payload:
          $ref: '#/components/schemas/SectionState'
        examples:
        - payload:
            state: disturbed
            reason: no word from the evaluator
            code: silent
            resets: 0
        x-example-frame:
          key: example
          topic: wayside/junction/axle-evaluator/D1/X1
          hex: 9601b161786c652d6576616c7561746f722f44310701cf000001a3185c500084a57374617465a9646973747572626564a6726561736f6eba6e6f20776f72642066726f6d20746865206576616c7561746f72a4636f6465a673696c656e74a672657365747300b770bee96d30cfa926acd3aaeac00165
    x-timing: vital
    x-source: axle-evaluator
    x-readers:
    - interlocking
    - dispatcher
    - simulator
    - crossing-controller
  reset-answers:
    address: wayside/{site}/axle-evaluator/{device}/@answers
    description: An evaluator's answer to each reset.
    parameters:
      site:
        description: The site's name.
      device:
        description: The device that drives the wire.
    messages:
      frame:
        payload:
          $ref: '#/components/schemas/Answers'
        examples:
        - payload:
            answers: []
        x-example-frame:
          key: example
          topic: wayside/junction/axle-evaluator/D1/@answers
          hex: 9601b161786c652d6576616c7561746f722f44310701cf000001a3185c500081a7616e737765727390ab5457b55ffde39c1e963801ddb90ac9
    x-timing: event
    x-source: axle-evaluator
    x-readers: []
  impedance:
    address: wayside/{site}/field/{id}/impedance
    description: A sorting track's impedance at each frequency.
    parameters:
      site:
        description: The site's name.
      id:
        description: The thing that the wire is for.
    messages:
      frame:
        payload:
          $ref: '#/components/schemas/Impedance'
        examples:
        - payload:
            points: []
        x-example-frame:
          key: example
          topic: wayside/junction/field/X1/impedance
          hex: 9601ac73696d756c61746f722f44310701cf000001a3185c500081a6706f696e747390f4bdbbbea9add958d346233886f27a87
    x-timing: vital
    x-source: simulator
    x-readers:
    - distance-sensor
  distance:
    address: wayside/{site}/distance-sensor/{device}/{id}
    description: The distance to the nearest axle in a sorting track, and its speed.
    parameters:
      site:
        description: The site's name.
      device:
        description: The device that drives the wire.
      id:
        description: The thing that the wire is for.
    messages:
      frame:
        payload:
          $ref: '#/components/schemas/Distance'
        examples:
        - payload:
            distance_m: null
            fault: no_reading
            speed_mps: null
            bridge_steps_m: []
            uncertainty_m: null
            ballast_ohm_km: null
            shunt_ohm: null
            rail_ohm_km: null
            gain: null
        x-example-frame:
          key: example
          topic: wayside/junction/distance-sensor/D1/X1
          hex: 9601b264697374616e63652d73656e736f722f44310701cf000001a3185c500089aa64697374616e63655f6dc0a56661756c74aa6e6f5f72656164696e67a973706565645f6d7073c0ae6272696467655f73746570735f6d90ad756e6365727461696e74795f6dc0ae62616c6c6173745f6f686d5f6b6dc0a97368756e745f6f686dc0ab7261696c5f6f686d5f6b6dc0a46761696ec0aab859ca907be3067996cc6bc467f209
    x-timing: vital
    x-source: distance-sensor
    x-readers:
    - retarder
  calibration-answers:
    address: wayside/{site}/distance-sensor/{device}/@answers
    description: A distance sensor's answer to each request to calibrate.
    parameters:
      site:
        description: The site's name.
      device:
        description: The device that drives the wire.
    messages:
      frame:
        payload:
          $ref: '#/components/schemas/Answers'
        examples:
        - payload:
            answers: []
        x-example-frame:
          key: example
          topic: wayside/junction/distance-sensor/D1/@answers
          hex: 9601b264697374616e63652d73656e736f722f44310701cf000001a3185c500081a7616e737765727390561a811f51c8976e2428ea3b4b166772
    x-timing: event
    x-source: distance-sensor
    x-readers: []
  hump:
    address: wayside/{site}/field/{id}/hump
    description: Treadle times, axle loads and wind for the cut that nears the retarder.
    parameters:
      site:
        description: The site's name.
      id:
        description: The thing that the wire is for.
    messages:
      frame:
        payload:
          $ref: '#/components/schemas/HumpReading'
        examples:
        - payload:
            number: null
            track: ''
            treadles_s: []
            axle_loads_kg: []
            headwind_mps: 0.0
        x-example-frame:
          key: example
          topic: wayside/junction/field/X1/hump
          hex: 9601ac73696d756c61746f722f44310701cf000001a3185c500085a66e756d626572c0a5747261636ba0aa74726561646c65735f7390ad61786c655f6c6f6164735f6b6790ac6865616477696e645f6d7073cb0000000000000000c12dffeb191605820096aee1b74f9139
    x-timing: vital
    x-source: simulator
    x-readers:
    - retarder
  release:
    address: wayside/{site}/retarder/{id}/release
    description: The speed at which the retarder's brakes let a cut go.
    parameters:
      site:
        description: The site's name.
      id:
        description: The thing that the wire is for.
    messages:
      frame:
        payload:
          $ref: '#/components/schemas/Release'
        examples:
        - payload:
            number: null
            speed_mps: 0.0
            distance_m: null
            resistance_n_per_kn: null
            fault: null
        x-example-frame:
          key: example
          topic: wayside/junction/retarder/X1/release
          hex: 9601ab72657461726465722f44310701cf000001a3185c500085a66e756d626572c0a973706565645f6d7073cb0000000000000000aa64697374616e63655f6dc0b3726573697374616e63655f6e5f7065725f6b6ec0a56661756c74c00aeded16f24208b21d1667284b4742b0
    x-timing: vital
    x-source: retarder
    x-readers:
    - simulator
  coupling-truth:
    address: wayside/{site}/truth/{id}/coupling
    description: How a cut really met the standing cars.
    parameters:
      site:
        description: The site's name.
      id:
        description: The thing that the wire is for.
    messages:
      frame:
        payload:
          $ref: '#/components/schemas/CouplingTruth'
        examples:
        - payload:
            cut: ''
            track: ''
            speed_mps: null
            measured_m: null
            true_m: 0.0
            limit_mps: null
            over_limit: false
        x-example-frame:
          key: example
          topic: wayside/junction/truth/X1/coupling
          hex: 9601ac73696d756c61746f722f44310701cf000001a3185c500087a3637574a0a5747261636ba0a973706565645f6d7073c0aa6d656173757265645f6dc0a6747275655f6dcb0000000000000000a96c696d69745f6d7073c0aa6f7665725f6c696d6974c2baa7c0102320b6fd3e4ef32c645b24f3
    x-timing: event
    x-source: simulator
    x-readers: []
  emptying-truth:
    address: wayside/{site}/truth/{id}/emptying
    description: A full sorting track has been emptied.
    parameters:
      site:
        description: The site's name.
      id:
        description: The thing that the wire is for.
    messages:
      frame:
        payload:
          $ref: '#/components/schemas/EmptyingTruth'
        examples:
        - payload:
            track: ''
            cut: ''
            room_m: 0.0
            cut_length_m: 0.0
        x-example-frame:
          key: example
          topic: wayside/junction/truth/X1/emptying
          hex: 9601ac73696d756c61746f722f44310701cf000001a3185c500084a5747261636ba0a3637574a0a6726f6f6d5f6dcb0000000000000000ac6375745f6c656e6774685f6dcb000000000000000045dfe01d82b44f4623aae1a699300bf3
    x-timing: event
    x-source: simulator
    x-readers: []
  interlocking-status:
    address: wayside/{site}/interlocking/{device}/@status
    description: Routes and locks, for the dispatcher and the panel.
    parameters:
      site:
        description: The site's name.
      device:
        description: The device that drives the wire.
    messages:
      frame:
        payload:
          $ref: '#/components/schemas/InterlockingStatus'
        examples:
        - payload:
            ready: false
            routes: {}
            locked: {}
            overlaps: {}
            reasons: {}
        x-example-frame:
          key: example
          topic: wayside/junction/interlocking/D1/@status
          hex: 9601af696e7465726c6f636b696e672f44310701cf000001a3185c500085a57265616479c2a6726f7574657380a66c6f636b656480a86f7665726c61707380a7726561736f6e738037c8600d331b2137de824fb9ee6ff34b
    x-timing: status
    x-source: interlocking
    x-readers:
    - dispatcher
  route-answers:
    address: wayside/{site}/interlocking/{device}/@answers
    description: The interlocking's answer to each route or points request.
    parameters:
      site:
        description: The site's name.
      device:
        description: The device that drives the wire.
    messages:
      frame:
        payload:
          $ref: '#/components/schemas/Answers'
        examples:
        - payload:
            answers: []
        x-example-frame:
          key: example
          topic: wayside/junction/interlocking/D1/@answers
          hex: 9601af696e7465726c6f636b696e672f44310701cf000001a3185c500081a7616e73776572739032af7801fe6a3bf0bd3daa442ef20c35
    x-timing: event
    x-source: interlocking
    x-readers:
    - dispatcher
  crossing-command:
    address: wayside/{site}/interlocking/{device}/{id}
    description: Whether the interlocking lets a level crossing open to the road.
    parameters:
      site:
        description: The site's name.
      device:
        description: The device that drives the wire.
      id:
        description: The thing that the wire is for.
    messages:
      frame:
        payload:
          $ref: '#/components/schemas/CrossingCommand'
        examples:
        - payload:
            may_open: false
        x-example-frame:
          key: example
          topic: wayside/junction/interlocking/D1/X1
          hex: 9601af696e7465726c6f636b696e672f44310701cf000001a3185c500081a86d61795f6f70656ec2e7bed31cb3442ac899c4e4a833374f63
    x-timing: vital
    x-source: interlocking
    x-readers:
    - crossing-controller
  crossing-proof:
    address: wayside/{site}/crossing-controller/{id}/proof
    description: Whether a signal may clear over a level crossing.
    parameters:
      site:
        description: The site's name.
      id:
        description: The thing that the wire is for.
    messages:
      frame:
        payload:
          $ref: '#/components/schemas/CrossingProof'
        examples:
        - payload:
            protected: false
            reason: no word from the crossing controller
        x-example-frame:
          key: example
          topic: wayside/junction/crossing-controller/X1/proof
          hex: 9601b663726f7373696e672d636f6e74726f6c6c65722f44310701cf000001a3185c500082a970726f746563746564c2a6726561736f6ed9246e6f20776f72642066726f6d207468652063726f7373696e6720636f6e74726f6c6c657223c37aaef62beb092103ad6e56945809
    x-timing: vital
    x-source: crossing-controller
    x-readers:
    - interlocking
  crossing-drive:
    address: wayside/{site}/crossing-controller/{id}/drive
    description: Power that puts a level crossing's lights out, and holds its barriers up.
    parameters:
      site:
        description: The site's name.
      id:
        description: The thing that the wire is for.
    messages:
      frame:
        payload:
          $ref: '#/components/schemas/CrossingDrive'
        examples:
        - payload:
            lights_off: false
            barriers_up: false
        x-example-frame:
          key: example
          topic: wayside/junction/crossing-controller/X1/drive
          hex: 9601b663726f7373696e672d636f6e74726f6c6c65722f44310701cf000001a3185c500082aa6c69676874735f6f6666c2ab62617272696572735f7570c20533ce55e5ad3d0ebd35c2b89f059cb0
    x-timing: vital
    x-source: crossing-controller
    x-readers:
    - simulator
  crossing-contacts:
    address: wayside/{site}/field/{id}/crossing
    description: The barriers' contacts, and the proving of the road lights.
    parameters:
      site:
        description: The site's name.
      id:
        description: The thing that the wire is for.
    messages:
      frame:
        payload:
          $ref: '#/components/schemas/CrossingContacts'
        examples:
        - payload:
            up: false
            down: false
            lit: false
        x-example-frame:
          key: example
          topic: wayside/junction/field/X1/crossing
          hex: 9601ac73696d756c61746f722f44310701cf000001a3185c500083a27570c2a4646f776ec2a36c6974c2cc831f439ced619d8f08fe92046fb543
    x-timing: vital
    x-source: simulator
    x-readers:
    - crossing-controller
  crossing-status:
    address: wayside/{site}/crossing-controller/{id}/status
    description: What a level crossing is doing, for the panel.
    parameters:
      site:
        description: The site's name.
      id:
        description: The thing that the wire is for.
    messages:
      frame:
        payload:
          $ref: '#/components/schemas/CrossingStatus'
        examples:
        - payload:
            state: failed
            reason: no word from the crossing controller
        x-example-frame:
          key: example
          topic: wayside/junction/crossing-controller/X1/status
          hex: 9601b663726f7373696e672d636f6e74726f6c6c65722f44310701cf000001a3185c500082a57374617465a66661696c6564a6726561736f6ed9246e6f20776f72642066726f6d207468652063726f7373696e6720636f6e74726f6c6c6572c3063af42ec67eaa1c7c34cb7912dda6
    x-timing: status
    x-source: crossing-controller
    x-readers: []
  crossing-truth:
    address: wayside/{site}/truth/{id}/crossing
    description: What a level crossing really shows to the road.
    parameters:
      site:
        description: The site's name.
      id:
        description: The thing that the wire is for.
    messages:
      frame:
        payload:
          $ref: '#/components/schemas/CrossingTruth'
        examples:
        - payload:
            lights: false
            barriers: up
            time_s: 0.0
            warning_since_s: null
            dark_since_s: null
            stuck_since_s: null
        x-example-frame:
          key: example
          topic: wayside/junction/truth/X1/crossing
          hex: 9601ac73696d756c61746f722f44310701cf000001a3185c500086a66c6967687473c2a86261727269657273a27570a674696d655f73cb0000000000000000af7761726e696e675f73696e63655f73c0ac6461726b5f73696e63655f73c0ad737475636b5f73696e63655f73c05c6ec182fe9c07216e1d075f42dcafa1
    x-timing: status
    x-source: simulator
    x-readers: []
  requests:
    address: wayside/{site}/operator/{id}/requests
    description: Route, points and reset requests.
    parameters:
      site:
        description: The site's name.
      id:
        description: The thing that the wire is for.
    messages:
      frame:
        payload:
          $ref: '#/components/schemas/Requests'
        examples:
        - payload:
            requests: []
        x-example-frame:
          key: example
          topic: wayside/junction/operator/X1/requests
          hex: 9601ab6f70657261746f722f44310701cf000001a3185c500081a8726571756573747390450ba9f8a4734297200948f6fba99ba0
    x-timing: event
    x-source: operator
    x-readers:
    - interlocking
    - axle-evaluator
    - distance-sensor
    - dispatcher
  faults:
    address: wayside/{site}/operator/{id}/faults
    description: Faults in force. Every host reads it, to cut its own wires and stop its own devices.
    parameters:
      site:
        description: The site's name.
      id:
        description: The thing that the wire is for.
    messages:
      frame:
        payload:
          $ref: '#/components/schemas/Faults'
        examples:
        - payload:
            faults: []
        x-example-frame:
          key: example
          topic: wayside/junction/operator/X1/faults
          hex: 9601ab6f70657261746f722f44310701cf000001a3185c500081a66661756c747390df4348b132e5bdd3cfd88b6d31943f70
    x-timing: status
    x-source: operator
    x-readers:
    - simulator
  new-train:
    address: wayside/{site}/operator/{id}/new-train
    description: A train to add to the simulation.
    parameters:
      site:
        description: The site's name.
      id:
        description: The thing that the wire is for.
    messages:
      frame:
        payload:
          $ref: '#/components/schemas/NewTrain'
        examples:
        - payload:
            id: ''
            cars: 2
            origin: ''
            destination: ''
            dispatched: true
        x-example-frame:
          key: example
          topic: wayside/junction/operator/X1/new-train
          hex: 9601ab6f70657261746f722f44310701cf000001a3185c500085a26964a0a46361727302a66f726967696ea0ab64657374696e6174696f6ea0aa64697370617463686564c32de8e86eabcd0b5061f289c744adb5df
    x-timing: event
    x-source: operator
    x-readers:
    - simulator
  points-command:
    address: wayside/{site}/interlocking/{device}/{id}
    description: Where the interlocking calls a set of points.
    parameters:
      site:
        description: The site's name.
      device:
        description: The device that drives the wire.
      id:
        description: The thing that the wire is for.
    messages:
      frame:
        payload:
          $ref: '#/components/schemas/PointsCommand'
        examples:
        - payload:
            move_to: null
        x-example-frame:
          key: example
          topic: wayside/junction/interlocking/D1/X1
          hex: 9601af696e7465726c6f636b696e672f44310701cf000001a3185c500081a76d6f76655f746fc0bbd6ea43ebf7503e8dcda015be530d6f
    x-timing: vital
    x-source: interlocking
    x-readers:
    - point-controller
  motor:
    address: wayside/{site}/point-controller/{id}/motor
    description: Power to the point machine.
    parameters:
      site:
        description: The site's name.
      id:
        description: The thing that the wire is for.
    messages:
      frame:
        payload:
          $ref: '#/components/schemas/Motor'
        examples:
        - payload:
            to_normal: false
            to_reverse: false
        x-example-frame:
          key: example
          topic: wayside/junction/point-controller/X1/motor
          hex: 9601b3706f696e742d636f6e74726f6c6c65722f44310701cf000001a3185c500082a9746f5f6e6f726d616cc2aa746f5f72657665727365c2c49b36446ad9c389ed09074ff2e600ba
    x-timing: vital
    x-source: point-controller
    x-readers:
    - simulator
  blades:
    address: wayside/{site}/field/{id}/blades
    description: The blades' detection contacts.
    parameters:
      site:
        description: The site's name.
      id:
        description: The thing that the wire is for.
    messages:
      frame:
        payload:
          $ref: '#/components/schemas/Blades'
        examples:
        - payload:
            normal: false
            reverse: false
        x-example-frame:
          key: example
          topic: wayside/junction/field/X1/blades
          hex: 9601ac73696d756c61746f722f44310701cf000001a3185c500082a66e6f726d616cc2a772657665727365c28b23868a1f5670bcdca25dfb2398d523
    x-timing: vital
    x-source: simulator
    x-readers:
    - point-controller
  detection:
    address: wayside/{site}/point-controller/{id}/detection
    description: The proved lie of a set of points.
    parameters:
      site:
        description: The site's name.
      id:
        description: The thing that the wire is for.
    messages:
      frame:
        payload:
          $ref: '#/components/schemas/Detection'
        examples:
        - payload:
            lie: null
            reason: no word from the point controller
            code: silent
        x-example-frame:
          key: example
          topic: wayside/junction/point-controller/X1/detection
          hex: 9601b3706f696e742d636f6e74726f6c6c65722f44310701cf000001a3185c500083a36c6965c0a6726561736f6ed9216e6f20776f72642066726f6d2074686520706f696e7420636f6e74726f6c6c6572a4636f6465a673696c656e74449a25418a2c20de84c646ac3dfbe84b
    x-timing: vital
    x-source: point-controller
    x-readers:
    - interlocking
  blades-truth:
    address: wayside/{site}/truth/{id}/blades
    description: Where a set of points really lies.
    parameters:
      site:
        description: The site's name.
      id:
        description: The thing that the wire is for.
    messages:
      frame:
        payload:
          $ref: '#/components/schemas/BladesTruth'
        examples:
        - payload:
            lie: null
        x-example-frame:
          key: example
          topic: wayside/junction/truth/X1/blades
          hex: 9601ac73696d756c61746f722f44310701cf000001a3185c500081a36c6965c07d4bbc7854728e5de410af4d47b1f12a
    x-timing: status
    x-source: simulator
    x-readers: []
  hand-orders:
    address: wayside/{site}/interlocking/{device}/@hand
    description: Which points may be wound by hand and clipped, or unclipped.
    parameters:
      site:
        description: The site's name.
      device:
        description: The device that drives the wire.
    messages:
      frame:
        payload:
          $ref: '#/components/schemas/HandOrders'
        examples:
        - payload:
            orders: {}
        x-example-frame:
          key: example
          topic: wayside/junction/interlocking/D1/@hand
          hex: 9601af696e7465726c6f636b696e672f44310701cf000001a3185c500081a66f72646572738008d1891c9ec2e56153bfccf31e38c7e1
    x-timing: vital
    x-source: interlocking
    x-readers:
    - simulator
  clips:
    address: wayside/{site}/field/@hand/clips
    description: Which points are clipped, and in which lie.
    parameters:
      site:
        description: The site's name.
    messages:
      frame:
        payload:
          $ref: '#/components/schemas/Clips'
        examples:
        - payload:
            clipped: {}
        x-example-frame:
          key: example
          topic: wayside/junction/field/@hand/clips
          hex: 9601ac73696d756c61746f722f44310701cf000001a3185c500081a7636c69707065648097b8802463e6689dc4c38249f1c8cc09
    x-timing: vital
    x-source: simulator
    x-readers:
    - interlocking
  signal-command:
    address: wayside/{site}/interlocking/{device}/{id}
    description: What the interlocking allows a signal to show.
    parameters:
      site:
        description: The site's name.
      device:
        description: The device that drives the wire.
      id:
        description: The thing that the wire is for.
    messages:
      frame:
        payload:
          $ref: '#/components/schemas/SignalAspect'
        examples:
        - payload:
            aspect: stop
            speed_mps: 0.0
            ceiling_mps: 0.0
        x-example-frame:
          key: example
          topic: wayside/junction/interlocking/D1/X1
          hex: 9601af696e7465726c6f636b696e672f44310701cf000001a3185c500083a6617370656374a473746f70a973706565645f6d7073cb0000000000000000ab6365696c696e675f6d7073cb0000000000000000e07afe4012e346dce5520f945224a09e
    x-timing: vital
    x-source: interlocking
    x-readers:
    - signal-controller
  lamp:
    address: wayside/{site}/signal-controller/{id}/lamp
    description: What a signal shows, and the speed that it commands.
    parameters:
      site:
        description: The site's name.
      id:
        description: The thing that the wire is for.
    messages:
      frame:
        payload:
          $ref: '#/components/schemas/SignalAspect'
        examples:
        - payload:
            aspect: stop
            speed_mps: 0.0
            ceiling_mps: 0.0
        x-example-frame:
          key: example
          topic: wayside/junction/signal-controller/X1/lamp
          hex: 9601b47369676e616c2d636f6e74726f6c6c65722f44310701cf000001a3185c500083a6617370656374a473746f70a973706565645f6d7073cb0000000000000000ab6365696c696e675f6d7073cb0000000000000000f6db3af0bff052fb42495e7875014f69
    x-timing: vital
    x-source: signal-controller
    x-readers:
    - simulator
  antennas:
    address: wayside/{site}/field/{id}/antennas
    description: What a train's two cable antennas pick up.
    parameters:
      site:
        description: The site's name.
      id:
        description: The thing that the wire is for.
    messages:
      frame:
        payload:
          $ref: '#/components/schemas/Antennas'
        examples:
        - payload:
            connected: false
            block: 0
            first_sample: 0
            rate_hz: 2000.0
            samples: ''
        x-example-frame:
          key: example
          topic: wayside/junction/field/X1/antennas
          hex: 9601ac73696d756c61746f722f44310701cf000001a3185c500085a9636f6e6e6563746564c2a5626c6f636b00ac66697273745f73616d706c6500a7726174655f687acb409f400000000000a773616d706c6573c40020be17f20084cf638ab55b74adba9808
    x-timing: vital
    x-source: simulator
    x-readers:
    - cable-receiver
  cable-position:
    address: wayside/{site}/cable-receiver/{id}/position
    description: A train's position along the platform cable.
    parameters:
      site:
        description: The site's name.
      id:
        description: The thing that the wire is for.
    messages:
      frame:
        payload:
          $ref: '#/components/schemas/CablePosition'
        examples:
        - payload:
            state: lost
            distance_m: 0.0
            speed_mps: 0.0
            age_s: 0.0
            carrier: false
            travelled_m: 0.0
            reason: no word from the receiver
            code: silent
        x-example-frame:
          key: example
          topic: wayside/junction/cable-receiver/X1/position
          hex: 9601b16361626c652d72656365697665722f44310701cf000001a3185c500088a57374617465a46c6f7374aa64697374616e63655f6dcb0000000000000000a973706565645f6d7073cb0000000000000000a56167655f73cb0000000000000000a763617272696572c2ab74726176656c6c65645f6dcb0000000000000000a6726561736f6eb96e6f20776f72642066726f6d20746865207265636569766572a4636f6465a673696c656e743ec4a5c381edfcba8dd5b70a78145b92
    x-timing: vital
    x-source: cable-receiver
    x-readers:
    - stop-profile
  speed-command:
    address: wayside/{site}/field/{id}/speed-command
    description: The signal's speed command, as picked up from the rails.
    parameters:
      site:
        description: The site's name.
      id:
        description: The thing that the wire is for.
    messages:
      frame:
        payload:
          $ref: '#/components/schemas/SpeedCommand'
        examples:
        - payload:
            speed_mps: 0.0
        x-example-frame:
          key: example
          topic: wayside/junction/field/X1/speed-command
          hex: 9601ac73696d756c61746f722f44310701cf000001a3185c500081a973706565645f6d7073cb00000000000000000b8e2b92b19d9b2160a5efb4e579848d
    x-timing: vital
    x-source: simulator
    x-readers:
    - stop-profile
  axle-pulses:
    address: wayside/{site}/field/{id}/axle-pulses
    description: The pulses of a train's axle generator.
    parameters:
      site:
        description: The site's name.
      id:
        description: The thing that the wire is for.
    messages:
      frame:
        payload:
          $ref: '#/components/schemas/AxlePulses'
        examples:
        - payload:
            connected: false
            start: 0
            pulses: 0
            pulse_s: 0.0
            sampled_s: 0.0
        x-example-frame:
          key: example
          topic: wayside/junction/field/X1/axle-pulses
          hex: 9601ac73696d756c61746f722f44310701cf000001a3185c500085a9636f6e6e6563746564c2a5737461727400a670756c73657300a770756c73655f73cb0000000000000000a973616d706c65645f73cb00000000000000001a8b4ed2f729640282dda8b1c87ecfd4
    x-timing: vital
    x-source: simulator
    x-readers:
    - stop-profile
  rail-tones:
    address: wayside/{site}/field/{id}/rail-tones
    description: The markers' tones, as a train hears them.
    parameters:
      site:
        description: The site's name.
      id:
        description: The thing that the wire is for.
    messages:
      frame:
        payload:
          $ref: '#/components/schemas/RailTones'
        examples:
        - payload:
            connected: false
            start: 0
            sightings: []
            heard: []
        x-example-frame:
          key: example
          topic: wayside/junction/field/X1/rail-tones
          hex: 9601ac73696d756c61746f722f44310701cf000001a3185c500084a9636f6e6e6563746564c2a5737461727400a97369676874696e677390a56865617264903683d3d8e69a2039b2ebde54c6c10f66
    x-timing: vital
    x-source: simulator
    x-readers:
    - stop-profile
  demand:
    address: wayside/{site}/stop-profile/{id}/demand
    description: What the unit asks of traction and brake.
    parameters:
      site:
        description: The site's name.
      id:
        description: The thing that the wire is for.
    messages:
      frame:
        payload:
          $ref: '#/components/schemas/Demand'
        examples:
        - payload:
            emergency: true
            acceleration_mps2: 0.0
        x-example-frame:
          key: example
          topic: wayside/junction/stop-profile/X1/demand
          hex: 9601af73746f702d70726f66696c652f44310701cf000001a3185c500082a9656d657267656e6379c3b1616363656c65726174696f6e5f6d707332cb0000000000000000dff60d53c7387e6a33b64d89b3869c85
    x-timing: vital
    x-source: stop-profile
    x-readers:
    - simulator
  stop-status:
    address: wayside/{site}/stop-profile/{id}/status
    description: The unit's phase, distance to go and speeds, and how its last stop went.
    parameters:
      site:
        description: The site's name.
      id:
        description: The thing that the wire is for.
    messages:
      frame:
        payload:
          $ref: '#/components/schemas/StopStatus'
        examples:
        - payload:
            phase: fault
            platform: null
            to_go_m: null
            reference_mps: 0.0
            speed_mps: 0.0
            sliding: false
            degraded: []
            result: null
        x-example-frame:
          key: example
          topic: wayside/junction/stop-profile/X1/status
          hex: 9601af73746f702d70726f66696c652f44310701cf000001a3185c500088a57068617365a56661756c74a8706c6174666f726dc0a7746f5f676f5f6dc0ad7265666572656e63655f6d7073cb0000000000000000a973706565645f6d7073cb0000000000000000a7736c6964696e67c2a8646567726164656490a6726573756c74c06d5718ae1199dfde38147be40af7e8bf
    x-timing: status
    x-source: stop-profile
    x-readers:
    - simulator
  platform-detector:
    address: wayside/{site}/field/{id}/platform-detector
    description: A platform's occupancy, and the wheels that have passed its centre.
    parameters:
      site:
        description: The site's name.
      id:
        description: The thing that the wire is for.
    messages:
      frame:
        payload:
          $ref: '#/components/schemas/PlatformDetector'
        examples:
        - payload:
            connected: false
            occupied: true
            wheels: 0
            wheels_s: []
        x-example-frame:
          key: example
          topic: wayside/junction/field/X1/platform-detector
          hex: 9601ac73696d756c61746f722f44310701cf000001a3185c500084a9636f6e6e6563746564c2a86f63637570696564c3a6776865656c7300a8776865656c735f73901fb41275e28393d696ee9918ad8a5e94
    x-timing: vital
    x-source: simulator
    x-readers:
    - station-marker
  marker-tones:
    address: wayside/{site}/station-marker/{id}/tones
    description: What a platform's markers put on the rails.
    parameters:
      site:
        description: The site's name.
      id:
        description: The thing that the wire is for.
    messages:
      frame:
        payload:
          $ref: '#/components/schemas/MarkerTones'
        examples:
        - payload:
            approach_tones: false
            carrier: false
            centre_tone: false
            dips: 0
            wheel_s: null
        x-example-frame:
          key: example
          topic: wayside/junction/station-marker/X1/tones
          hex: 9601b173746174696f6e2d6d61726b65722f44310701cf000001a3185c500085ae617070726f6163685f746f6e6573c2a763617272696572c2ab63656e7472655f746f6e65c2a46469707300a7776865656c5f73c081d0f6e70b515a46e5cb8be9f79fa343
    x-timing: vital
    x-source: station-marker
    x-readers:
    - simulator
  stop-truth:
    address: wayside/{site}/truth/{id}/stop
    description: Where a train really stopped.
    parameters:
      site:
        description: The site's name.
      id:
        description: The thing that the wire is for.
    messages:
      frame:
        payload:
          $ref: '#/components/schemas/StopTruth'
        examples:
        - payload:
            train: ''
            platform: ''
            cars: 0
            error_m: 0.0
            stopped: true
        x-example-frame:
          key: example
          topic: wayside/junction/truth/X1/stop
          hex: 9601ac73696d756c61746f722f44310701cf000001a3185c500085a5747261696ea0a8706c6174666f726da0a46361727300a76572726f725f6dcb0000000000000000a773746f70706564c38eb91c59b6c921a14255a29c2df0a511
    x-timing: event
    x-source: simulator
    x-readers: []
  radio:
    address: wayside/{site}/field/radio/calls
    description: Where each train is bound, and which signal it comes to next.
    parameters:
      site:
        description: The site's name.
    messages:
      frame:
        payload:
          $ref: '#/components/schemas/Radio'
        examples:
        - payload:
            heard: false
            calls: []
            queues: {}
            coming: []
        x-example-frame:
          key: example
          topic: wayside/junction/field/radio/calls
          hex: 9601ac73696d756c61746f722f44310701cf000001a3185c500084a56865617264c2a563616c6c7390a671756575657380a6636f6d696e67904f817ceecfaa49f1dc3f54b5310b1094
    x-timing: status
    x-source: simulator
    x-readers:
    - dispatcher
  berths:
    address: wayside/{site}/dispatcher/{device}/berths
    description: Which trains may be put on the track at a signal.
    parameters:
      site:
        description: The site's name.
      device:
        description: The device that drives the wire.
    messages:
      frame:
        payload:
          $ref: '#/components/schemas/Berths'
        examples:
        - payload:
            trains: []
            next_in: []
        x-example-frame:
          key: example
          topic: wayside/junction/dispatcher/D1/berths
          hex: 9601ad646973706174636865722f44310701cf000001a3185c500082a6747261696e7390a76e6578745f696e909f6c271a0817905552bcf3f9a96853d5
    x-timing: status
    x-source: dispatcher
    x-readers:
    - simulator
  waits:
    address: wayside/{site}/dispatcher/{device}/waits
    description: Which trains are kept waiting for a route, and why.
    parameters:
      site:
        description: The site's name.
      device:
        description: The device that drives the wire.
    messages:
      frame:
        payload:
          $ref: '#/components/schemas/Waits'
        examples:
        - payload:
            waits: []
        x-example-frame:
          key: example
          topic: wayside/junction/dispatcher/D1/waits
          hex: 9601ad646973706174636865722f44310701cf000001a3185c500081a5776169747390afd451d55867820e477496bb4c3eccee
    x-timing: status
    x-source: dispatcher
    x-readers: []
  train-answers:
    address: wayside/{site}/dispatcher/{device}/@answers
    description: The dispatcher's answer to each `why` that names no signal or route.
    parameters:
      site:
        description: The site's name.
      device:
        description: The device that drives the wire.
    messages:
      frame:
        payload:
          $ref: '#/components/schemas/Answers'
        examples:
        - payload:
            answers: []
        x-example-frame:
          key: example
          topic: wayside/junction/dispatcher/D1/@answers
          hex: 9601ad646973706174636865722f44310701cf000001a3185c500081a7616e737765727390c265214f9f9d4151081f276327ce1830
    x-timing: event
    x-source: dispatcher
    x-readers: []
  train-truth:
    address: wayside/{site}/truth/{id}/position
    description: Where a train really is.
    parameters:
      site:
        description: The site's name.
      id:
        description: The thing that the wire is for.
    messages:
      frame:
        payload:
          $ref: '#/components/schemas/TrainTruth'
        examples:
        - payload:
            state: waiting
            time_s: 0.0
            spans: []
            nose_outside_m: 0.0
            cars: 0
            speed_mps: 0.0
            braking: false
            distance_m: 0.0
            moving_s: 0.0
            length_m: 0.0
            axles_m: []
            vehicles: []
            turns: 0
            detached_from: ''
            joined_to: ''
            joined_at_mps: 0.0
        x-example-frame:
          key: example
          topic: wayside/junction/truth/X1/position
          hex: 9601ac73696d756c61746f722f44310701cf000001a3185c5000de0010a57374617465a777616974696e67a674696d655f73cb0000000000000000a57370616e7390ae6e6f73655f6f7574736964655f6dcb0000000000000000a46361727300a973706565645f6d7073cb0000000000000000a76272616b696e67c2aa64697374616e63655f6dcb0000000000000000a86d6f76696e675f73cb0000000000000000a86c656e6774685f6dcb0000000000000000a761786c65735f6d90a876656869636c657390a57475726e7300ad64657461636865645f66726f6da0a96a6f696e65645f746fa0ad6a6f696e65645f61745f6d7073cb0000000000000000c19fb62d26de107d34cee0ddc662e718
    x-timing: event
    x-source: simulator
    x-readers: []
  timekeeping:
    address: wayside/{site}/truth/{id}/timekeeping
    description: A train's calls, as booked and as made, and whether it is held.
    parameters:
      site:
        description: The site's name.
      id:
        description: The thing that the wire is for.
    messages:
      frame:
        payload:
          $ref: '#/components/schemas/Timekeeping'
        examples:
        - payload:
            time_s: 0.0
            origin: ''
            destination: ''
            booked_start_s: 0.0
            booked_end_s: null
            started_s: null
            ended_s: null
            calls: []
            held_at: null
            held_since_s: null
            held_by: ''
            waits_until_s: null
        x-example-frame:
          key: example
          topic: wayside/junction/truth/X1/timekeeping
          hex: 9601ac73696d756c61746f722f44310701cf000001a3185c50008ca674696d655f73cb0000000000000000a66f726967696ea0ab64657374696e6174696f6ea0ae626f6f6b65645f73746172745f73cb0000000000000000ac626f6f6b65645f656e645f73c0a9737461727465645f73c0a7656e6465645f73c0a563616c6c7390a768656c645f6174c0ac68656c645f73696e63655f73c0a768656c645f6279a0ad77616974735f756e74696c5f73c0ee1906a614191d808266bea643ced31c
    x-timing: event
    x-source: simulator
    x-readers: []
  run-truth:
    address: wayside/{site}/truth/@run/state
    description: Whether the simulator has anything left to move.
    parameters:
      site:
        description: The site's name.
    messages:
      frame:
        payload:
          $ref: '#/components/schemas/RunTruth'
        examples:
        - payload:
            finished: false
            starts_at: null
        x-example-frame:
          key: example
          topic: wayside/junction/truth/@run/state
          hex: 9601ac73696d756c61746f722f44310701cf000001a3185c500082a866696e6973686564c2a97374617274735f6174c0463d79b22f655c70634e2cb2a0e45139
    x-timing: status
    x-source: simulator
    x-readers: []
operations:
  beacon:
    action: send
    channel:
      $ref: '#/channels/beacon'
    bindings:
      mqtt:
        qos: 0
        retain: false
  alive:
    action: send
    channel:
      $ref: '#/channels/alive'
    bindings:
      mqtt:
        qos: 0
        retain: false
  coils:
    action: send
    channel:
      $ref: '#/channels/coils'
    bindings:
      mqtt:
        qos: 0
        retain: false
  count:
    action: send
    channel:
      $ref: '#/channels/count'
    bindings:
      mqtt:
        qos: 0
        retain: false
  section:
    action: send
    channel:
      $ref: '#/channels/section'
    bindings:
      mqtt:
        qos: 0
        retain: false
  reset-answers:
    action: send
    channel:
      $ref: '#/channels/reset-answers'
    bindings:
      mqtt:
        qos: 1
        retain: false
  impedance:
    action: send
    channel:
      $ref: '#/channels/impedance'
    bindings:
      mqtt:
        qos: 0
        retain: false
  distance:
    action: send
    channel:
      $ref: '#/channels/distance'
    bindings:
      mqtt:
        qos: 0
        retain: false
  calibration-answers:
    action: send
    channel:
      $ref: '#/channels/calibration-answers'
    bindings:
      mqtt:
        qos: 1
        retain: false
  hump:
    action: send
    channel:
      $ref: '#/channels/hump'
    bindings:
      mqtt:
        qos: 0
        retain: false
  release:
    action: send
    channel:
      $ref: '#/channels/release'
    bindings:
      mqtt:
        qos: 0
        retain: false
  coupling-truth:
    action: send
    channel:
      $ref: '#/channels/coupling-truth'
    bindings:
      mqtt:
        qos: 1
        retain: false
  emptying-truth:
    action: send
    channel:
      $ref: '#/channels/emptying-truth'
    bindings:
      mqtt:
        qos: 1
        retain: false
  interlocking-status:
    action: send
    channel:
      $ref: '#/channels/interlocking-status'
    bindings:
      mqtt:
        qos: 0
        retain: false
  route-answers:
    action: send
    channel:
      $ref: '#/channels/route-answers'
    bindings:
      mqtt:
        qos: 1
        retain: false
  crossing-command:
    action: send
    channel:
      $ref: '#/channels/crossing-command'
    bindings:
      mqtt:
        qos: 0
        retain: false
  crossing-proof:
    action: send
    channel:
      $ref: '#/channels/crossing-proof'
    bindings:
      mqtt:
        qos: 0
        retain: false
  crossing-drive:
    action: send
    channel:
      $ref: '#/channels/crossing-drive'
    bindings:
      mqtt:
        qos: 0
        retain: false
  crossing-contacts:
    action: send
    channel:
      $ref: '#/channels/crossing-contacts'
    bindings:
      mqtt:
        qos: 0
        retain: false
  crossing-status:
    action: send
    channel:
      $ref: '#/channels/crossing-status'
    bindings:
      mqtt:
        qos: 0
        retain: false
  crossing-truth:
    action: send
    channel:
      $ref: '#/channels/crossing-truth'
    bindings:
      mqtt:
        qos: 0
        retain: false
  requests:
    action: send
    channel:
      $ref: '#/channels/requests'
    bindings:
      mqtt:
        qos: 1
        retain: false
  faults:
    action: send
    channel:
      $ref: '#/channels/faults'
    bindings:
      mqtt:
        qos: 0
        retain: false
  new-train:
    action: send
    channel:
      $ref: '#/channels/new-train'
    bindings:
      mqtt:
        qos: 1
        retain: false
  points-command:
    action: send
    channel:
      $ref: '#/channels/points-command'
    bindings:
      mqtt:
        qos: 0
        retain: false
  motor:
    action: send
    channel:
      $ref: '#/channels/motor'
    bindings:
      mqtt:
        qos: 0
        retain: false
  blades:
    action: send
    channel:
      $ref: '#/channels/blades'
    bindings:
      mqtt:
        qos: 0
        retain: false
  detection:
    action: send
    channel:
      $ref: '#/channels/detection'
    bindings:
      mqtt:
        qos: 0
        retain: false
  blades-truth:
    action: send
    channel:
      $ref: '#/channels/blades-truth'
    bindings:
      mqtt:
        qos: 0
        retain: false
  hand-orders:
    action: send
    channel:
      $ref: '#/channels/hand-orders'
    bindings:
      mqtt:
        qos: 0
        retain: false
  clips:
    action: send
    channel:
      $ref: '#/channels/clips'
    bindings:
      mqtt:
        qos: 0
        retain: false
  signal-command:
    action: send
    channel:
      $ref: '#/channels/signal-command'
    bindings:
      mqtt:
        qos: 0
        retain: false
  lamp:
    action: send
    channel:
      $ref: '#/channels/lamp'
    bindings:
      mqtt:
        qos: 0
        retain: false
  antennas:
    action: send
    channel:
      $ref: '#/channels/antennas'
    bindings:
      mqtt:
        qos: 0
        retain: false
  cable-position:
    action: send
    channel:
      $ref: '#/channels/cable-position'
    bindings:
      mqtt:
        qos: 0
        retain: false
  speed-command:
    action: send
    channel:
      $ref: '#/channels/speed-command'
    bindings:
      mqtt:
        qos: 0
        retain: false
  axle-pulses:
    action: send
    channel:
      $ref: '#/channels/axle-pulses'
    bindings:
      mqtt:
        qos: 0
        retain: false
  rail-tones:
    action: send
    channel:
      $ref: '#/channels/rail-tones'
    bindings:
      mqtt:
        qos: 0
        retain: false
  demand:
    action: send
    channel:
      $ref: '#/channels/demand'
    bindings:
      mqtt:
        qos: 0
        retain: false
  stop-status:
    action: send
    channel:
      $ref: '#/channels/stop-status'
    bindings:
      mqtt:
        qos: 0
        retain: false
  platform-detector:
    action: send
    channel:
      $ref: '#/channels/platform-detector'
    bindings:
      mqtt:
        qos: 0
        retain: false
  marker-tones:
    action: send
    channel:
      $ref: '#/channels/marker-tones'
    bindings:
      mqtt:
        qos: 0
        retain: false
  stop-truth:
    action: send
    channel:
      $ref: '#/channels/stop-truth'
    bindings:
      mqtt:
        qos: 1
        retain: false
  radio:
    action: send
    channel:
      $ref: '#/channels/radio'
    bindings:
      mqtt:
        qos: 0
        retain: false
  berths:
    action: send
    channel:
      $ref: '#/channels/berths'
    bindings:
      mqtt:
        qos: 0
        retain: false
  waits:
    action: send
    channel:
      $ref: '#/channels/waits'
    bindings:
      mqtt:
        qos: 0
        retain: false
  train-answers:
    action: send
    channel:
      $ref: '#/channels/train-answers'
    bindings:
      mqtt:
        qos: 1
        retain: false
  train-truth:
    action: send
    channel:
      $ref: '#/channels/train-truth'
    bindings:
      mqtt:
        qos: 0
        retain: false
  timekeeping:
    action: send
    channel:
      $ref: '#/channels/timekeeping'
    bindings:
      mqtt:
        qos: 1
        retain: false
  run-truth:
    action: send
    channel:
      $ref: '#/channels/run-truth'
    bindings:
      mqtt:
        qos: 0
        retain: false
components:
  schemas:
    Held:
      description: The process of this `boot` may not run, since `host` has one of its devices.
      properties:
        boot:
          title: Boot
          type: integer
        device:
          title: Device
          type: string
        host:
          title: Host
          type: string
        host_boot:
          title: Host Boot
          type: integer
        is_sure:
          title: Is Sure
          type: boolean
      required:
      - boot
      - device
      - host
      - host_boot
      - is_sure
      title: Held
      type: object
    Beacon:
      description: The site clock. The time itself is the frame's stamp.
      properties:
        clock:
          default: realtime
          enum:
          - realtime
          - lockstep
          title: Clock
          type: string
        boots:
          default: []
          items:
            type: integer
          title: Boots
          type: array
        held:
          anyOf:
          - items:
              $ref: '#/components/schemas/Held'
            type: array
          - type: 'null'
          default: null
          title: Held
      title: Beacon
      type: object
    Alive:
      description: A host's sign of life. The host reads it back to learn that the bus still answers in
        time.
      properties:
        devices:
          default: []
          items:
            type: string
          title: Devices
          type: array
        rejected:
          additionalProperties:
            type: integer
          title: Rejected
          type: object
        timeouts:
          default: 0
          title: Timeouts
          type: integer
        hazards:
          anyOf:
          - additionalProperties:
              type: integer
            type: object
          - type: 'null'
          default: null
          title: Hazards
        standby:
          default: false
          title: Standby
          type: boolean
        succeeds:
          anyOf:
          - type: integer
          - type: 'null'
          default: null
          title: Succeeds
      title: Alive
      type: object
    Coils:
      description: A block of phase samples from both coils, or their steady level while nothing moves.
      properties:
        connected:
          default: false
          title: Connected
          type: boolean
        boot:
          default: 0
          title: Boot
          type: integer
        block:
          default: 0
          title: Block
          type: integer
        first_sample:
          default: 0
          title: First Sample
          type: integer
        rate_hz:
          default: 20000.0
          maximum: 1000000000.0
          minimum: 1
          title: Rate Hz
          type: number
        samples:
          default: ''
          format: binary
          title: Samples
          type: string
        rest_a_deg:
          default: 0.0
          title: Rest A Deg
          type: number
        rest_b_deg:
          default: 0.0
          title: Rest B Deg
          type: number
      title: Coils
      type: object
    AxleCount:
      description: A head's running totals since it started. They are to be trusted only while `healthy`.
      properties:
        healthy:
          default: false
          title: Healthy
          type: boolean
        covered:
          default: true
          title: Covered
          type: boolean
        boot:
          default: 0
          title: Boot
          type: integer
        forward:
          default: 0
          title: Forward
          type: integer
        backward:
          default: 0
          title: Backward
          type: integer
        upsets:
          default: 0
          title: Upsets
          type: integer
        fault:
          default: ''
          title: Fault
          type: string
        code:
          default: ''
          title: Code
          type: string
        speeds_mps:
          default: []
          items:
            type: number
          title: Speeds Mps
          type: array
      title: AxleCount
      type: object
    SectionState:
      description: Only `vacant` means clear.
      properties:
        state:
          default: disturbed
          enum:
          - vacant
          - occupied
          - disturbed
          - waiting_for_sweep
          title: State
          type: string
        reason:
          default: no word from the evaluator
          title: Reason
          type: string
        code:
          default: ''
          title: Code
          type: string
        resets:
          default: 0
          title: Resets
          type: integer
      title: SectionState
      type: object
    Answer:
      description: Whether a request was taken, and if not, what stood in its way.
      properties:
        operator:
          title: Operator
          type: string
        request:
          $ref: '#/components/schemas/Request'
        accepted:
          title: Accepted
          type: boolean
        reason:
          default: ''
          title: Reason
          type: string
      required:
      - operator
      - request
      - accepted
      title: Answer
      type: object
    Request:
      description: An action, and the element that it is for.
      properties:
        action:
          enum:
          - authorise_on_sight
          - calibrate
          - cancel_route
          - release_route
          - reset_conditional
          - reset_direct
          - reset_preparatory
          - set_route
          - throw_normal
          - throw_reverse
          - unclip
          - why
          - wind_normal
          - wind_reverse
          title: Action
          type: string
        target:
          title: Target
          type: string
      required:
      - action
      - target
      title: Request
      type: object
    Answers:
      description: Answers given at the same moment.
      properties:
        answers:
          default: []
          items:
            $ref: '#/components/schemas/Answer'
          title: Answers
          type: array
      title: Answers
      type: object
    ImpedancePoint:
      description: A complex impedance at one frequency.
      properties:
        frequency_hz:
          exclusiveMinimum: 0
          title: Frequency Hz
          type: number
        resistance_ohm:
          title: Resistance Ohm
          type: number
        reactance_ohm:
          title: Reactance Ohm
          type: number
      required:
      - frequency_hz
      - resistance_ohm
      - reactance_ohm
      title: ImpedancePoint
      type: object
    Impedance:
      description: What a meter sees between a track's rails, through its lead. No points is no reading.
      properties:
        points:
          default: []
          items:
            $ref: '#/components/schemas/ImpedancePoint'
          maxItems: 1000
          title: Points
          type: array
      title: Impedance
      type: object
    Distance:
      description: How far it is from a track's entry to the nearest axle. With a fault there is no distance.
      properties:
        distance_m:
          anyOf:
          - minimum: 0
            type: number
          - type: 'null'
          default: null
          title: Distance M
        fault:
          anyOf:
          - enum:
            - no_reading
            - too_few_frequencies
            - broken_rail
            - fits_no_track
            type: string
          - type: 'null'
          default: null
          title: Fault
        speed_mps:
          anyOf:
          - type: number
          - type: 'null'
          default: null
          title: Speed Mps
        bridge_steps_m:
          default: []
          items:
            maxItems: 2
            minItems: 2
            prefixItems:
            - type: integer
            - type: integer
            type: array
          title: Bridge Steps M
          type: array
        uncertainty_m:
          anyOf:
          - type: number
          - type: 'null'
          default: null
          title: Uncertainty M
        ballast_ohm_km:
          anyOf:
          - type: number
          - type: 'null'
          default: null
          title: Ballast Ohm Km
        shunt_ohm:
          anyOf:
          - type: number
          - type: 'null'
          default: null
          title: Shunt Ohm
        rail_ohm_km:
          anyOf:
          - type: number
          - type: 'null'
          default: null
          title: Rail Ohm Km
        gain:
          anyOf:
          - type: number
          - type: 'null'
          default: null
          title: Gain
      title: Distance
      type: object
    HumpReading:
      description: The raw readings of the cut between the test section and the retarder's exit, if any.
      properties:
        number:
          anyOf:
          - type: integer
          - type: 'null'
          default: null
          title: Number
        track:
          default: ''
          title: Track
          type: string
        treadles_s:
          default: []
          items:
            type: number
          title: Treadles S
          type: array
        axle_loads_kg:
          default: []
          items:
            type: number
          title: Axle Loads Kg
          type: array
        headwind_mps:
          default: 0.0
          title: Headwind Mps
          type: number
      title: HumpReading
      type: object
    Release:
      description: The speed at which to let one cut go. Any other cut is braked to the lowest speed.
      properties:
        number:
          anyOf:
          - type: integer
          - type: 'null'
          default: null
          title: Number
        speed_mps:
          default: 0.0
          minimum: 0
          title: Speed Mps
          type: number
        distance_m:
          anyOf:
          - type: number
          - type: 'null'
          default: null
          title: Distance M
        resistance_n_per_kn:
          anyOf:
          - type: number
          - type: 'null'
          default: null
          title: Resistance N Per Kn
        fault:
          anyOf:
          - type: string
          - type: 'null'
          default: null
          title: Fault
      title: Release
      type: object
    CouplingTruth:
      description: How a cut's roll ended. `speed_mps` is None when it stopped short.
      properties:
        cut:
          default: ''
          title: Cut
          type: string
        track:
          default: ''
          title: Track
          type: string
        speed_mps:
          anyOf:
          - type: number
          - type: 'null'
          default: null
          title: Speed Mps
        measured_m:
          anyOf:
          - type: number
          - type: 'null'
          default: null
          title: Measured M
        true_m:
          default: 0.0
          title: True M
          type: number
        limit_mps:
          anyOf:
          - type: number
          - type: 'null'
          default: null
          title: Limit Mps
        over_limit:
          default: false
          title: Over Limit
          type: boolean
      title: CouplingTruth
      type: object
    EmptyingTruth:
      description: A shunter has emptied a sorting track that was too full for the next cut.
      properties:
        track:
          default: ''
          title: Track
          type: string
        cut:
          default: ''
          title: Cut
          type: string
        room_m:
          default: 0.0
          title: Room M
          type: number
        cut_length_m:
          default: 0.0
          title: Cut Length M
          type: number
      title: EmptyingTruth
      type: object
    InterlockingStatus:
      description: 'Routes that are not idle, and sections that are locked. `ready` is False until it
        can act.


        setting: asked for, and its signal is not yet clear. set: its signal is clear.

        in_use: a train has entered it. releasing: cancelled or put back to stop, and held by a timer.'
      properties:
        ready:
          default: false
          title: Ready
          type: boolean
        routes:
          additionalProperties:
            enum:
            - setting
            - set
            - in_use
            - releasing
            type: string
          title: Routes
          type: object
        locked:
          additionalProperties:
            type: string
          title: Locked
          type: object
        overlaps:
          additionalProperties:
            type: string
          title: Overlaps
          type: object
        reasons:
          additionalProperties:
            type: string
          title: Reasons
          type: object
      title: InterlockingStatus
      type: object
    CrossingCommand:
      description: Whether the interlocking lets the road be open. It always lets one that trains strike
        in.
      properties:
        may_open:
          default: false
          title: May Open
          type: boolean
      title: CrossingCommand
      type: object
    CrossingProof:
      description: 'Whether a signal may clear over the crossing, and if not, why.


        One that is worked by routes must be closed, with its warning over. One that trains strike in

        must be in order.'
      properties:
        protected:
          default: false
          title: Protected
          type: boolean
        reason:
          default: no word from the crossing controller
          title: Reason
          type: string
      title: CrossingProof
      type: object
    CrossingDrive:
      description: Power to the road's equipment. With none, the lights show and the barriers fall.
      properties:
        lights_off:
          default: false
          title: Lights Off
          type: boolean
        barriers_up:
          default: false
          title: Barriers Up
          type: boolean
      title: CrossingDrive
      type: object
    CrossingContacts:
      description: '`up` and `down` are made when every barrier is so, and `lit` when the lamps draw current.'
      properties:
        up:
          default: false
          title: Up
          type: boolean
        down:
          default: false
          title: Down
          type: boolean
        lit:
          default: false
          title: Lit
          type: boolean
      title: CrossingContacts
      type: object
    CrossingStatus:
      description: What the controller is doing, and why the road is not open.
      properties:
        state:
          default: failed
          enum:
          - failed
          - open
          - warning
          - lowering
          - closed
          - opening
          title: State
          type: string
        reason:
          default: no word from the crossing controller
          title: Reason
          type: string
      title: CrossingStatus
      type: object
    CrossingTruth:
      description: What the road's users really see. Times are the simulator's.
      properties:
        lights:
          default: false
          title: Lights
          type: boolean
        barriers:
          default: up
          enum:
          - up
          - moving
          - down
          title: Barriers
          type: string
        time_s:
          default: 0.0
          title: Time S
          type: number
        warning_since_s:
          anyOf:
          - type: number
          - type: 'null'
          default: null
          title: Warning Since S
        dark_since_s:
          anyOf:
          - type: number
          - type: 'null'
          default: null
          title: Dark Since S
        stuck_since_s:
          anyOf:
          - type: number
          - type: 'null'
          default: null
          title: Stuck Since S
      title: CrossingTruth
      type: object
    Requests:
      description: Requests made at the same moment.
      properties:
        requests:
          default: []
          items:
            $ref: '#/components/schemas/Request'
          title: Requests
          type: array
      title: Requests
      type: object
    Fault:
      description: Something broken on purpose.
      properties:
        kind:
          enum:
          - broken_rail
          - coil_interference
          - cut_cable
          - cut_channel
          - cut_wire
          - dead_odometer
          - failed_lights
          - jammed_points
          - killed_device
          - loose_coil
          - lost_detection
          - missing_clm
          - missing_pem
          - missing_szm
          - stuck_barrier
          - stuck_coil
          title: Kind
          type: string
        target:
          title: Target
          type: string
      required:
      - kind
      - target
      title: Fault
      type: object
    Faults:
      description: Every fault that one operator has in force. Leaving one out mends it.
      properties:
        faults:
          default: []
          items:
            $ref: '#/components/schemas/Fault'
          title: Faults
          type: array
      title: Faults
      type: object
    NewTrain:
      description: A train to offer at an open end, bound for another.
      properties:
        id:
          default: ''
          title: Id
          type: string
        cars:
          default: 2
          maximum: 100
          minimum: 1
          title: Cars
          type: integer
        origin:
          default: ''
          title: Origin
          type: string
        destination:
          default: ''
          title: Destination
          type: string
        dispatched:
          default: true
          title: Dispatched
          type: boolean
      title: NewTrain
      type: object
    PointsCommand:
      description: The lie to drive to. None leaves the motor off.
      properties:
        move_to:
          anyOf:
          - enum:
            - normal
            - reverse
            type: string
          - type: 'null'
          default: null
          title: Move To
      title: PointsCommand
      type: object
    Motor:
      description: Power to a point motor.
      properties:
        to_normal:
          default: false
          title: To Normal
          type: boolean
        to_reverse:
          default: false
          title: To Reverse
          type: boolean
      title: Motor
      type: object
    Blades:
      description: The detection contacts. Exactly one is made when the blades are home.
      properties:
        normal:
          default: false
          title: Normal
          type: boolean
        reverse:
          default: false
          title: Reverse
          type: boolean
      title: Blades
      type: object
    Detection:
      description: The proved lie, or None and the reason.
      properties:
        lie:
          anyOf:
          - enum:
            - normal
            - reverse
            type: string
          - type: 'null'
          default: null
          title: Lie
        reason:
          default: no word from the point controller
          title: Reason
          type: string
        code:
          default: ''
          title: Code
          type: string
      title: Detection
      type: object
    BladesTruth:
      description: Where the blades really are. None is anywhere between the two lies.
      properties:
        lie:
          anyOf:
          - enum:
            - normal
            - reverse
            type: string
          - type: 'null'
          default: null
          title: Lie
      title: BladesTruth
      type: object
    HandOrders:
      description: 'By points: the lie to wind and clip them in, or that their clip is to come off.


        An order is leave to touch the blades, and work stops at once when it is taken back.'
      properties:
        orders:
          additionalProperties:
            enum:
            - normal
            - reverse
            - unclip
            type: string
          title: Orders
          type: object
      title: HandOrders
      type: object
    Clips:
      description: The points that have been seen to lie home and clipped there, each with that lie.
      properties:
        clipped:
          additionalProperties:
            enum:
            - normal
            - reverse
            type: string
          title: Clipped
          type: object
      title: Clips
      type: object
    SignalAspect:
      description: 'A lamp and a speed command. The speed is zero at stop, and holds to the next signal.


        `speed_mps` is safe anywhere on the route. A train driver who keeps to the line''s own limits,

        and brakes for the signals ahead, may run up to `ceiling_mps`. Zero allows nothing more.'
      properties:
        aspect:
          default: stop
          enum:
          - stop
          - on_sight
          - caution
          - proceed
          - preliminary_caution
          - shunt
          - call_on
          title: Aspect
          type: string
        speed_mps:
          default: 0.0
          minimum: 0
          title: Speed Mps
          type: number
        ceiling_mps:
          default: 0.0
          minimum: 0
          title: Ceiling Mps
          type: number
      title: SignalAspect
      type: object
    Antennas:
      description: A block of baseband samples from both antennas. It may be empty with no cable in reach.
      properties:
        connected:
          default: false
          title: Connected
          type: boolean
        block:
          default: 0
          title: Block
          type: integer
        first_sample:
          default: 0
          title: First Sample
          type: integer
        rate_hz:
          default: 2000.0
          maximum: 100000
          minimum: 500
          title: Rate Hz
          type: number
        samples:
          default: ''
          format: binary
          title: Samples
          type: string
      title: Antennas
      type: object
    CablePosition:
      description: 'How far the leading antenna is past the first crossing of the cable that it is over.


        `distance_m` holds only while `tracking`. It is in nominal metres, as if each crossing lay

        `crossing_spacing_m` past the last. The platform''s `cable_survey` says where they do lie.'
      properties:
        state:
          default: lost
          enum:
          - off_cable
          - tracking
          - lost
          title: State
          type: string
        distance_m:
          default: 0.0
          title: Distance M
          type: number
        speed_mps:
          default: 0.0
          title: Speed Mps
          type: number
        age_s:
          default: 0.0
          title: Age S
          type: number
        carrier:
          default: false
          title: Carrier
          type: boolean
        travelled_m:
          default: 0.0
          title: Travelled M
          type: number
        reason:
          default: ''
          title: Reason
          type: string
        code:
          default: ''
          title: Code
          type: string
      title: CablePosition
      type: object
    SpeedCommand:
      description: The speed that the signalling allows where the train is. Zero means stop.
      properties:
        speed_mps:
          default: 0.0
          minimum: 0
          title: Speed Mps
          type: number
      title: SpeedCommand
      type: object
    AxlePulses:
      description: The axle generator's running total. It is sent only when that changes.
      properties:
        connected:
          default: false
          title: Connected
          type: boolean
        start:
          default: 0
          title: Start
          type: integer
        pulses:
          default: 0
          minimum: 0
          title: Pulses
          type: integer
        pulse_s:
          default: 0.0
          title: Pulse S
          type: number
        sampled_s:
          default: 0.0
          title: Sampled S
          type: number
      title: AxlePulses
      type: object
    Heard:
      description: A tone or a dip of the carrier, and no more than the rails can tell of it.
      properties:
        began:
          anyOf:
          - type: integer
          - type: 'null'
          default: null
          title: Began
        ceased:
          anyOf:
          - type: integer
          - type: 'null'
          default: null
          title: Ceased
        marker:
          enum:
          - szm
          - pem
          - clm
          - dip
          title: Marker
          type: string
      required:
      - marker
      title: Heard
      type: object
    Sighting:
      description: What a train has heard of one platform's markers on one approach.
      properties:
        number:
          title: Number
          type: integer
        platform:
          title: Platform
          type: string
        direction:
          enum:
          - up
          - down
          title: Direction
          type: string
        szm:
          anyOf:
          - $ref: '#/components/schemas/Tone'
          - type: 'null'
          default: null
        pem:
          anyOf:
          - $ref: '#/components/schemas/Tone'
          - type: 'null'
          default: null
        clm:
          anyOf:
          - $ref: '#/components/schemas/Tone'
          - type: 'null'
          default: null
        dips:
          default: []
          items:
            type: integer
          title: Dips
          type: array
      required:
      - number
      - platform
      - direction
      title: Sighting
      type: object
    Tone:
      description: Where a marker's tone was heard, as the axle generator's totals at its two ends.
      properties:
        began:
          anyOf:
          - type: integer
          - type: 'null'
          default: null
          title: Began
        ceased:
          anyOf:
          - type: integer
          - type: 'null'
          default: null
          title: Ceased
      title: Tone
      type: object
    RailTones:
      description: 'The tone receiver''s last few markers, oldest first, so a lost frame loses none.


        `sightings` has the same markers by approach, from a receiver that can tell approaches apart.'
      properties:
        connected:
          default: false
          title: Connected
          type: boolean
        start:
          default: 0
          title: Start
          type: integer
        sightings:
          default: []
          items:
            $ref: '#/components/schemas/Sighting'
          title: Sightings
          type: array
        heard:
          default: []
          items:
            $ref: '#/components/schemas/Heard'
          title: Heard
          type: array
      title: RailTones
      type: object
    Demand:
      description: Traction (positive) or brake (negative). `emergency` overrides it with the full brake.
      properties:
        emergency:
          default: true
          title: Emergency
          type: boolean
        acceleration_mps2:
          default: 0.0
          title: Acceleration Mps2
          type: number
      title: Demand
      type: object
    StopStatus:
      description: What the unit believes. `platform`, `degraded` and `result` stay until the next approach.
      properties:
        phase:
          default: fault
          enum:
          - running
          - approaching
          - braking
          - inching
          - dwelling
          - fault
          title: Phase
          type: string
        platform:
          anyOf:
          - type: string
          - type: 'null'
          default: null
          title: Platform
        to_go_m:
          anyOf:
          - type: number
          - type: 'null'
          default: null
          title: To Go M
        reference_mps:
          default: 0.0
          title: Reference Mps
          type: number
        speed_mps:
          default: 0.0
          title: Speed Mps
          type: number
        sliding:
          default: false
          title: Sliding
          type: boolean
        degraded:
          default: []
          items:
            enum:
            - szm_missing
            - pem_missing
            - clm_missing
            - szm_misplaced
            - pem_misplaced
            - clm_misplaced
            - cable_lost
            - cable_misplaced
            - no_tones
            - no_odometry
            - position_unsure
            type: string
          title: Degraded
          type: array
        result:
          anyOf:
          - enum:
            - berthed
            - short
            - overrun
            type: string
          - type: 'null'
          default: null
          title: Result
      title: StopStatus
      type: object
    PlatformDetector:
      description: A platform's occupancy, and the running total of the wheel detector at its centre.
      properties:
        connected:
          default: false
          title: Connected
          type: boolean
        occupied:
          default: true
          title: Occupied
          type: boolean
        wheels:
          default: 0
          minimum: 0
          title: Wheels
          type: integer
        wheels_s:
          default: []
          items:
            type: number
          title: Wheels S
          type: array
      title: PlatformDetector
      type: object
    MarkerTones:
      description: What a platform's markers put on the rails.
      properties:
        approach_tones:
          default: false
          title: Approach Tones
          type: boolean
        carrier:
          default: false
          title: Carrier
          type: boolean
        centre_tone:
          default: false
          title: Centre Tone
          type: boolean
        dips:
          default: 0
          minimum: 0
          title: Dips
          type: integer
        wheel_s:
          anyOf:
          - type: number
          - type: 'null'
          default: null
          title: Wheel S
      title: MarkerTones
      type: object
    StopTruth:
      description: A train's first standstill at a platform. A positive error is an overrun.
      properties:
        train:
          default: ''
          title: Train
          type: string
        platform:
          default: ''
          title: Platform
          type: string
        cars:
          default: 0
          title: Cars
          type: integer
        error_m:
          default: 0.0
          title: Error M
          type: number
        stopped:
          default: true
          title: Stopped
          type: boolean
      title: StopTruth
      type: object
    Call:
      description: What a driver tells the dispatcher. It changes only at signals, heads and stops.
      properties:
        train:
          title: Train
          type: string
        length_m:
          title: Length M
          type: number
        destination:
          title: Destination
          type: string
        next_signal:
          anyOf:
          - type: string
          - type: 'null'
          title: Next Signal
        next_end:
          anyOf:
          - type: string
          - type: 'null'
          default: null
          title: Next End
        via:
          default: []
          items:
            type: string
          title: Via
          type: array
        trail:
          default: []
          items:
            maxItems: 2
            minItems: 2
            prefixItems:
            - type: string
            - type: number
            type: array
          title: Trail
          type: array
        waiting:
          default: false
          title: Waiting
          type: boolean
        held_at:
          anyOf:
          - type: string
          - type: 'null'
          default: null
          title: Held At
        dispatched:
          default: true
          title: Dispatched
          type: boolean
        calls_at:
          anyOf:
          - type: string
          - type: 'null'
          default: null
          title: Calls At
        names_turns:
          default: false
          title: Names Turns
          type: boolean
        stages:
          default: []
          items:
            $ref: '#/components/schemas/Stage'
          title: Stages
          type: array
      required:
      - train
      - length_m
      - destination
      - next_signal
      title: Call
      type: object
    Stage:
      description: Part of a journey in which a train keeps its vehicles. A split or a join ends one.
      properties:
        length_m:
          title: Length M
          type: number
        destination:
          title: Destination
          type: string
        via:
          default: []
          items:
            anyOf:
            - type: string
            - $ref: '#/components/schemas/Turn'
          title: Via
          type: array
        parts_from:
          anyOf:
          - type: string
          - type: 'null'
          default: null
          title: Parts From
        follows:
          anyOf:
          - type: string
          - type: 'null'
          default: null
          title: Follows
        section:
          anyOf:
          - type: string
          - type: 'null'
          default: null
          title: Section
        detaches:
          anyOf:
          - type: string
          - type: 'null'
          default: null
          title: Detaches
        awaits:
          anyOf:
          - type: string
          - type: 'null'
          default: null
          title: Awaits
        joins:
          anyOf:
          - type: string
          - type: 'null'
          default: null
          title: Joins
      required:
      - length_m
      - destination
      title: Stage
      type: object
    Turn:
      description: A train changes ends before the signal or buffer stop `at`, and then faces `signal`.
      properties:
        at:
          title: At
          type: string
        signal:
          title: Signal
          type: string
      required:
      - at
      - signal
      title: Turn
      type: object
    Radio:
      description: The latest call from each train on the site, and from the first in each queue to enter.
      properties:
        heard:
          default: false
          title: Heard
          type: boolean
        calls:
          default: []
          items:
            $ref: '#/components/schemas/Call'
          title: Calls
          type: array
        queues:
          additionalProperties:
            items:
              type: string
            type: array
          title: Queues
          type: object
        coming:
          default: []
          items:
            $ref: '#/components/schemas/Call'
          title: Coming
          type: array
      title: Radio
      type: object
    Berths:
      description: The waiting trains that may be put on the track, as the line behind their signal is
        kept.
      properties:
        trains:
          default: []
          items:
            type: string
          title: Trains
          type: array
        next_in:
          default: []
          items:
            type: string
          title: Next In
          type: array
      title: Berths
      type: object
    Wait:
      description: Why a train has no clear signal to go on with.
      properties:
        train:
          title: Train
          type: string
        signal:
          title: Signal
          type: string
        why:
          title: Why
          type: string
      required:
      - train
      - signal
      - why
      title: Wait
      type: object
    Waits:
      description: One for each train that wants a route and has not got it, whether or not it stands
        yet.
      properties:
        waits:
          default: []
          items:
            $ref: '#/components/schemas/Wait'
          title: Waits
          type: array
      title: Waits
      type: object
    TrainTruth:
      description: Where a train really is. Sent every cycle while it moves, and each second while it
        stands.
      properties:
        state:
          default: waiting
          enum:
          - waiting
          - running
          - arrived
          - strayed
          - lost
          title: State
          type: string
        time_s:
          default: 0.0
          title: Time S
          type: number
        spans:
          default: []
          items:
            maxItems: 3
            minItems: 3
            prefixItems:
            - type: string
            - type: number
            - type: number
            type: array
          title: Spans
          type: array
        nose_outside_m:
          default: 0.0
          title: Nose Outside M
          type: number
        cars:
          default: 0
          title: Cars
          type: integer
        speed_mps:
          default: 0.0
          title: Speed Mps
          type: number
        braking:
          default: false
          title: Braking
          type: boolean
        distance_m:
          default: 0.0
          title: Distance M
          type: number
        moving_s:
          default: 0.0
          title: Moving S
          type: number
        length_m:
          default: 0.0
          title: Length M
          type: number
        axles_m:
          default: []
          items:
            type: number
          title: Axles M
          type: array
        vehicles:
          default: []
          items:
            type: string
          title: Vehicles
          type: array
        turns:
          default: 0
          title: Turns
          type: integer
        detached_from:
          default: ''
          title: Detached From
          type: string
        joined_to:
          default: ''
          title: Joined To
          type: string
        joined_at_mps:
          default: 0.0
          title: Joined At Mps
          type: number
      title: TrainTruth
      type: object
    CallTruth:
      description: A stop, or a passing that the timetable gives a time for. What is yet to come is None.
      properties:
        at:
          title: At
          type: string
        stops:
          default: true
          title: Stops
          type: boolean
        booked_arrival_s:
          anyOf:
          - type: number
          - type: 'null'
          default: null
          title: Booked Arrival S
        booked_departure_s:
          anyOf:
          - type: number
          - type: 'null'
          default: null
          title: Booked Departure S
        arrived_s:
          anyOf:
          - type: number
          - type: 'null'
          default: null
          title: Arrived S
        ready_s:
          anyOf:
          - type: number
          - type: 'null'
          default: null
          title: Ready S
        departed_s:
          anyOf:
          - type: number
          - type: 'null'
          default: null
          title: Departed S
        delay_s:
          anyOf:
          - type: number
          - type: 'null'
          default: null
          title: Delay S
      required:
      - at
      title: CallTruth
      type: object
    Timekeeping:
      description: A train's journey against its timetable. Sent whole when it changes, and repeated.
      properties:
        time_s:
          default: 0.0
          title: Time S
          type: number
        origin:
          default: ''
          title: Origin
          type: string
        destination:
          default: ''
          title: Destination
          type: string
        booked_start_s:
          default: 0.0
          title: Booked Start S
          type: number
        booked_end_s:
          anyOf:
          - type: number
          - type: 'null'
          default: null
          title: Booked End S
        started_s:
          anyOf:
          - type: number
          - type: 'null'
          default: null
          title: Started S
        ended_s:
          anyOf:
          - type: number
          - type: 'null'
          default: null
          title: Ended S
        calls:
          default: []
          items:
            $ref: '#/components/schemas/CallTruth'
          title: Calls
          type: array
        held_at:
          anyOf:
          - type: string
          - type: 'null'
          default: null
          title: Held At
        held_since_s:
          anyOf:
          - type: number
          - type: 'null'
          default: null
          title: Held Since S
        held_by:
          default: ''
          title: Held By
          type: string
        waits_until_s:
          anyOf:
          - type: number
          - type: 'null'
          default: null
          title: Waits Until S
      title: Timekeeping
      type: object
    RunTruth:
      description: Whether every train and cut of the scenario has finished.
      properties:
        finished:
          default: false
          title: Finished
          type: boolean
        starts_at:
          anyOf:
          - type: string
          - type: 'null'
          default: null
          title: Starts At
      title: RunTruth
      type: object
