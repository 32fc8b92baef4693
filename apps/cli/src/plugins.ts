import { existsSync, readFileSync } from "node:fs";
import { isAbsolute, join, resolve as resolvePath } from "node:path";
import { pathToFileURL } from "node:url";
import { chanceConstrained } from "@infimum/chance-constrained";
import { conflicts, localNonlinear } from "@infimum/convex";
import { createOptimizer, type Optimizer, type Plugin, PluginError } from "@infimum/core";
import { dcBilevel } from "@infimum/dc-bilevel";
import { formats } from "@infimum/formats";
import { fractionalMilp } from "@infimum/fractional-milp";
import { integerConvex } from "@infimum/integer-convex";
import { nestedVi } from "@infimum/nested-vi";
import { parametricQp } from "@infimum/parametric-qp";
import { qcqp } from "@infimum/qcqp";
import { vectorDescent } from "@infimum/vector-descent";
import { Option } from "commander";
import { resolve } from "import-meta-resolve";

const builtIn = [
  formats,
  fractionalMilp,
  qcqp,
  dcBilevel,
  vectorDescent,
  nestedVi,
  chanceConstrained,
  integerConvex,
  parametricQp,
  localNonlinear,
  conflicts,
];

export interface PluginFlags {
  readonly plugin?: readonly string[];
}

export function pluginOption(): Option {
  return new Option("--plugin <package>", "load a plugin by package name or path; may be repeated").argParser(
    (name: string, earlier: string[] = []) => [...earlier, name],
  );
}

/** The user's plugins come first, so that they win ties. */
export async function loadPlugins({ plugin = [] }: PluginFlags): Promise<Plugin[]> {
  const own = await Promise.all(plugin.map(loadPlugin));
  return [...own, ...builtIn.map((factory) => factory())];
}

export async function loadOptimizer(flags: PluginFlags): Promise<Optimizer> {
  return createOptimizer({ plugins: await loadPlugins(flags) });
}

/** The URL of a file, of a package's folder given as a path, or of a package installed in the working folder. */
function entryOf(name: string): string {
  const urlOf = (path: string): string => pathToFileURL(resolvePath(path)).href;
  if (/\.[cm]?js$/.test(name) && existsSync(name)) return urlOf(name);
  const manifest = join(name, "package.json");
  const isFolder = (name.startsWith(".") || isAbsolute(name)) && existsSync(manifest);
  if (!isFolder) return resolve(name, urlOf("index.js"));
  const { name: own, exports, main = "index.js" } = JSON.parse(readFileSync(manifest, "utf8"));
  return exports ? resolve(own, urlOf(manifest)) : urlOf(join(name, main));
}

/** The default export is the plugin or its factory. */
async function loadPlugin(name: string): Promise<Plugin> {
  try {
    const { default: first } = await import(entryOf(name));
    // Compiled CommonJS nests its default export.
    const exported = first?.default ?? first;
    if (exported === undefined) throw new Error("it has no default export");
    return typeof exported === "function" ? exported() : exported;
  } catch (cause) {
    const message = `The plugin "${name}" could not be loaded: ${cause instanceof Error ? cause.message : cause}`;
    throw new PluginError({ code: "plugin-not-loaded", message, cause });
  }
}
