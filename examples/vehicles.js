// Plays the vehicles of vehicles.yaml on their chargers, with npm's vda-5050-lib 1.4.0.
// node vehicles.js mqtt://127.0.0.1:1883
const vda = require("vda-5050-lib");

const client = { interfaceName: "uagv", vdaVersion: "2.0.0", transport: { brokerUrl: process.argv[2] } };
const chargers = { 1: 2, 2: 4, 3: 8 };
for (const [serialNumber, x] of Object.entries(chargers)) {
  const initialPosition = { mapId: "map", x, y: -2, theta: 0, lastNodeId: "" };
  const adapter = { agvAdapterType: vda.VirtualAgvAdapter };
  const id = { manufacturer: "acme", serialNumber };
  new vda.AgvController(id, client, adapter, { initialPosition, vehicleSpeed: 1 }).start();
}
