#pragma once

#include <string>

namespace cotail::core {

// "23%", as all of Cotail's prose has it. Only none is 0%, and only all is 100%.
std::string Percent(double share);

}  // namespace cotail::core
