// Virtual vehicles of npm's vda-5050-lib. Each line of the input is a JSON list:
// ["start", name, x, y], ["stop", name], or the name of a controller's method, a vehicle and a value.
const readline = require("readline");
const vda = require("vda-5050-lib");

const client = {
  interfaceName: "uagv",
  vdaVersion: "2.0.0",
  transport: { brokerUrl: process.argv[2], reconnectPeriod: 300 },
};
const running = new Map();

async function obey(verb, name, ...values) {
  if (verb === "start") {
    const [x, y] = values;
    const vehicle = new vda.AgvController(
      { manufacturer: "acme", serialNumber: name },
      client,
      { agvAdapterType: vda.VirtualAgvAdapter, publishVisualizationInterval: 200 },
      { initialPosition: { mapId: "map", x, y, theta: 0, lastNodeId: "" }, vehicleSpeed: 2, tickRate: 20 },
    );
    running.set(name, vehicle);
    await vehicle.start();
  } else {
    await running.get(name)[verb](...values);
  }
}

(async () => {
  for await (const line of readline.createInterface({ input: process.stdin })) {
    await obey(...JSON.parse(line));
    console.log("done");
  }
  process.exit();
})();
