// Configuration as people type it.

#include <clocale>
#include <cstdlib>
#include <locale>

#include "mjreach/config/text.h"
#include "tests/support/test.h"

namespace mjreach::test {
BOOST_AUTO_TEST_SUITE(configuration)

VectorXd Outcome(const char* controller, const Keys& keys) {
  Sim sim(Chain{.joints = 3}.Xml(), controller, keys);
  sim.AimAtJoints(0.2);
  sim.Run(0.05, {}, [&] { sim.target().x() += 1e-4; });
  return sim.qpos();
}

std::string Load(const std::string& plugin, const Keys& keys,
                 const std::string& actuators = "<plugin instance='arm' joint='hinge'/>") {
  std::string config;
  for (const auto& [key, value] : keys)
    config += fmt::format("<config key='{}' value='{}'/>", key, value);
  return Refusal([&] {
    const Sim sim(fmt::format(
        "<mujoco>"
        "<extension><plugin plugin='mjreach.{}'><instance "
        "name='arm'>{}</instance></plugin></extension><worldbody>"
        "<site name='post'/><geom name='wall' size='.1' pos='5 0 0'/><body name='goal' "
        "mocap='true'/>"
        "<body name='link'><joint name='hinge'/><geom name='rod' size='.1'/><site name='hand' "
        "pos='1 0 0'/></body>"
        "<body pos='0 2 0'><joint name='hip' type='ball'/><geom size='.1'/></body></worldbody>"
        "<tendon><spatial name='cable'><site site='post'/><site site='hand'/></spatial></tendon>"
        "<actuator>{}</actuator><sensor><plugin instance='arm'/></sensor><keyframe><key "
        "name='home'/></keyframe></mujoco>",
        plugin, config, actuators));
  });
}

void CheckSays(const std::string& message, const std::vector<std::string>& parts) {
  BOOST_TEST(message.starts_with("mjreach."), message);
  BOOST_TEST(Contains(message, " 'arm': "), message);
  for (const std::string& part : parts)
    BOOST_TEST(Contains(message, part), "'" << part << "' in: " << message);
}

BOOST_AUTO_TEST_CASE(untidy_values_mean_the_clean_ones) {
  const VectorXd clean =
      Outcome("osc", {{"kp", "100 100 50"}, {"dampratio", "0.5"}, {"feedforward", "true"}});
  BOOST_TEST(Largest(clean - Outcome("osc", {})) > 1e-4);
  for (const char* kp : {"100, 100, 50", "100,100,50", "\t1e2\n+100\r\n 50. ",
                         "100\xC2\xA0"
                         "100 5E1"}) {
    for (const char* axes : {"X Y Z", "xyz", "z, y, x"}) {
      BOOST_TEST(
          Outcome("osc",
                  {{"kp", kp}, {"dampratio", ".5"}, {"feedforward", " TRUE "}, {"axes", axes}}) ==
              clean,
          kp << axes);
    }
  }
  BOOST_TEST(Outcome("ilqr", {{"mode", "Reach"}, {"derivatives", "FD"}}) ==
             Outcome("ilqr", {{"mode", "reach"}, {"derivatives", "fd"}}));
}

// Gives the C and C++ libraries a decimal comma while it lives.
class DecimalComma {
 public:
  DecimalComma() {
    std::locale::global(std::locale(std::locale::classic(), new Comma));
    if (std::setlocale(LC_ALL, "de_DE.UTF-8") != nullptr) return;
    setenv("LOCPATH", MJREACH_TEST_LOCALES, 1);
    std::setlocale(LC_ALL, "de_DE.UTF-8");
    unsetenv("LOCPATH");
  }
  DecimalComma(const DecimalComma&) = delete;
  DecimalComma& operator=(const DecimalComma&) = delete;
  ~DecimalComma() { std::locale::global(std::locale::classic()); }

 private:
  struct Comma : std::numpunct<char> {
    [[nodiscard]] char do_decimal_point() const override { return ','; }
  };
};

BOOST_AUTO_TEST_CASE(a_decimal_comma_locale_changes_nothing) {
  const VectorXd clean = Outcome("osc", {{"dampratio", "0.5"}});
  const DecimalComma locale;
  BOOST_REQUIRE_MESSAGE(
      *std::localeconv()->decimal_point == ',',
      "There is no locale de_DE.UTF-8. Install the package locales, and run CMake again.");
  BOOST_TEST(Outcome("osc", {{"dampratio", "0.5"}}) == clean);
  BOOST_TEST(FormatNumber(0.5) == "0.5");
}

BOOST_AUTO_TEST_CASE(bad_values_name_the_key_the_value_and_what_is_allowed) {
  const std::vector<std::array<const char*, 4>> cases{
      {"osc", "kp", "0,5", "with a point"},
      {"osc", "kp", "1OO", "one number from 0"},
      {"osc", "kp", "10 Nm", "one number"},
      {"osc", "kp", "nan", "one number"},
      {"osc", "kp", "1e999", "one number"},
      {"osc", "kp", "-1", "from 0"},
      {"osc", "kp", "1 2", "3: one for each axis"},
      {"osc", "kp", "0x10", "one number"},
      {"osc", "maxspeed", "1,5", "with a point"},
      {"osc", "wrench", "0,5 0,5 0,5", "6 numbers"},
      {"osc", "axes", "x y w", "x y z rx ry rz"},
      {"osc", "axes", "x x", "each once"},
      {"osc", "feedforward", "yes", "false, true"},
      {"osc", "force_axes", "rz", "Add it to axes"},
      {"osc", "ki", "1000", "to 250"},
      {"osc", "maxforce", "0", "N and N·m"},
      {"osc", "maxjointspeed", "1 2", "one number"},
      {"ilqr", "maxforce", "10 1 1", "or 2"},
      {"ilqr", "ki", "-1", "from 0"},
      {"ilqr", "avoid_self", "yes", "false, true"},
      {"ilqr", "mode", "fast", "mpc, reach"},
      {"ilqr", "horizon", "1e9", "the limit is 10000"},
      {"ilqr", "horizon", "0.001", "needs 2"},
      {"ilqr", "timestep", "0", "from 1e-06"},
      {"ilqr", "threads", "1.5", "whole number"},
      {"ilqr", "threads", "1000", "to 64"},
      {"ilqr", "iterations", "1e9", "to 10000"},
      {"ilqr", "w_effort", "-1", "from 0"},
      {"ilqr", "replan", "5", "half the horizon"}};
  for (const auto& [plugin, key, value, allowed] : cases) {
    CheckSays(Load(plugin, {{"site", "hand"}, {"target", "goal"}, {key, value}}),
              {fmt::format("{} '{}'", key, value), allowed});
  }
  CheckSays(Load("joint", {{"dampratio", "1 1"}}), {"dampratio '1 1'", "one number"});
}

BOOST_AUTO_TEST_CASE(bad_names_list_the_candidates) {
  for (const char* plugin : kHandControllers) {
    BOOST_TEST(Load(plugin, {{"site", "hand"}, {"target", "goal"}}) == "");
    CheckSays(Load(plugin, {{"site", "hnad"}, {"target", "goal"}}),
              {"site 'hnad' is not in the model", "hand"});
    CheckSays(Load(plugin, {{"target", "goal"}}), {"site is not set", "hand"});
    CheckSays(Load(plugin, {{"site", "post"}, {"target", "goal"}}),
              {"'post' is moved by none", "hand"});
    CheckSays(Load(plugin, {{"site", "hand"}, {"target", "gaol"}}), {"target 'gaol'", ": goal"});
    CheckSays(Load(plugin, {{"site", "hand"}}), {"target is not set", "goal"});
    CheckSays(Load(plugin, {{"site", "hand"}, {"target", "link"}}),
              {"target 'link' moves with the hand"});
    CheckSays(Load(plugin, {{"site", "hand"}, {"target", "goal"}, {"posture", "hom"}}),
              {"posture 'hom'", "home"});
    CheckSays(Load(plugin, {{"site", "hand"}, {"target", "goal"}, {"obstacles", "wall wal"}}),
              {"obstacles 'wal'", "wall"});
    CheckSays(Load(plugin, {{"site", "hand"}, {"target", "goal"}, {"obstacles", "rod"}}),
              {"'rod' is a part of the arm"});
  }
}

BOOST_AUTO_TEST_CASE(bad_actuators_are_named) {
  for (const std::string plugin : kControllers) {
    const Keys keys = plugin == "joint" ? Keys{} : Keys{{"site", "hand"}, {"target", "goal"}};
    CheckSays(Load(plugin, keys, ""), {"no actuators", "hinge"});
    CheckSays(Load(plugin, keys, "<plugin instance='arm' joint='hip'/>"),
              {"ball joint 'hip'", "hinge"});
    CheckSays(Load(plugin, keys, "<plugin instance='arm' tendon='cable'/>"),
              {"tendon 'cable'", "hinge"});
    CheckSays(Load(plugin, keys, "<plugin instance='arm' joint='hinge' gear='0'/>"), {"gear of 0"});
    CheckSays(Load(plugin, keys,
                   "<plugin instance='arm' joint='hinge'/><plugin instance='arm' joint='hinge'/>"),
              {"a second time"});
  }
}

BOOST_AUTO_TEST_CASE(the_joint_limit_is_exact) {
  for (const char* controller : kControllers) {
    BOOST_TEST(Contains(Refusal([&] { const Sim sim(Chain{.joints = 65}.Xml(), controller); }),
                        "65 joints, and the limit is 64"));
  }
  Sim sim(Chain{.joints = 64, .joint = "armature='0.001'"}.Xml(), "osc");
  sim.target().y() += 0.1;
  sim.Run(1.5);
  BOOST_TEST(sim.PositionError() < 1e-3);
}

BOOST_AUTO_TEST_SUITE_END()
}  // namespace mjreach::test
