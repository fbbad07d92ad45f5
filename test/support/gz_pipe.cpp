// Gazebo's topics as lines of "TOPIC JSON", for Pythons that have no bindings to gz-transport.
//
// An argument TOPIC is subscribed to, and printed. One of the form TOPIC@TYPE is advertised, and
// gets the lines of the standard input that name it. The program ends with that input.

#include <iostream>
#include <map>
#include <mutex>

#include <google/protobuf/util/json_util.h>
#include <gz/msgs/Factory.hh>
#include <gz/transport/Node.hh>

namespace json = google::protobuf::util;

void print(const google::protobuf::Message &message, const gz::transport::MessageInfo &info) {
  static std::mutex output;
  std::string text;
  if (!json::MessageToJsonString(message, &text).ok()) std::abort();
  const std::lock_guard lock(output);
  std::cout << info.Topic() << ' ' << text << std::endl;
}

int main(int count, char **arguments) {
  std::cin.tie(nullptr);
  gz::transport::Node node;
  std::map<std::string, std::pair<std::string, gz::transport::Node::Publisher>> publishers;
  for (int index = 1; index < count; ++index) {
    const std::string argument = arguments[index];
    if (const auto at = argument.find('@'); at != std::string::npos) {
      const auto topic = argument.substr(0, at), type = argument.substr(at + 1);
      publishers[topic] = {type, node.Advertise(topic, type)};
    } else if (!node.Subscribe(argument, print)) {
      return 1;
    }
  }
  for (std::string topic, text; std::cin >> topic && std::getline(std::cin, text);) {
    auto &[type, publisher] = publishers.at(topic);
    const auto message = gz::msgs::Factory::New(type);
    if (!json::JsonStringToMessage(text, message.get()).ok()) return 1;
    publisher.Publish(*message);
  }
}
